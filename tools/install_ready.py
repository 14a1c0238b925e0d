"""Copies the detectors that `gaitbench benchmark suite=ready out=DIR` fitted into the package."""

import sys
from dataclasses import replace
from pathlib import Path

from gaitbench import Detector
from gaitbench.detector.ready import FOLDER, READY
from gaitbench.experiment.result_format import read_result


def main(folder: Path) -> None:
    newest = {}
    for path in sorted(folder.glob("*/result.json"), key=lambda path: read_result(path)["finished"]):
        detector = Detector.load(path.with_name("detector.safetensors"))
        newest[detector.site + "-live" * (detector.needs_future is None)] = detector
    if missing := set(READY) - set(newest):
        sys.exit(f"{folder}: has no finished fit for {', '.join(sorted(missing))}. Run suite=ready into it first.")
    for name in READY:
        # A dataset's own rate, such as bliss's 500 Hz, is no reason to put a resampler in front of a stream.
        expects = replace(newest[name].expects, rate_hz=newest[name].features.rate_hz)
        replace(newest[name], expects=expects).save(FOLDER / f"{name}.safetensors", overwrite=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
