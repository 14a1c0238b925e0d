"""Copy the detectors that `gaitbench benchmark suite=ready out=DIR` fitted into the package.

python tools/install_ready.py DIR [NAME ...]

With no names, it copies them all.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gaitbench import Detector
from gaitbench.detector.ready import FOLDER, READY, READY_SPEED
from gaitbench.experiment.result_format import read_result


def newest_detectors(folder: Path) -> dict[str, Detector]:
    """Return the newest detector in a suite's folder for each name, such as `waist` or `waist-live`."""
    oldest_first = sorted(folder.glob("*/result.json"), key=lambda path: read_result(path)["finished"])
    detectors = {}
    for path in oldest_first:
        detector = Detector.load(path.with_name("detector.safetensors"))
        is_live = detector.needs_future is None
        name = f"{detector.site}-live" if is_live else detector.site
        detectors[name if detector.target.events else READY_SPEED] = detector
    return detectors


def main(folder: Path, names: Sequence[str]) -> None:
    """Replace the named ready detectors by those in `folder`, or none of them if any is missing there."""
    detectors = newest_detectors(folder)
    if missing := set(names) - set(detectors):
        sys.exit(f"{folder}: has no finished fit for {', '.join(sorted(missing))}. Run suite=ready into it first.")
    for name in names:
        detector = detectors[name]
        # A dataset's own rate, such as bliss's 500 Hz, is no reason to put a resampler in front of a stream.
        expects = replace(detector.expects, rate_hz=detector.features.rate_hz)
        replace(detector, expects=expects).save(FOLDER / f"{name}.safetensors", overwrite=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or [*READY, READY_SPEED])
