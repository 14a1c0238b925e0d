"""Copy the detectors that `gaitbench benchmark suite=ready out=DIR` fitted into the package.

python tools/install_ready.py DIR
"""

import sys
from dataclasses import replace
from pathlib import Path

from gaitbench import Detector
from gaitbench.detector.ready import FOLDER, READY, READY_SPEED
from gaitbench.experiment.result_format import read_result


def name_of(detector: Detector) -> str:
    """Return the name that a fitted detector would have in the package."""
    if not detector.target.events:
        return READY_SPEED
    return detector.site if detector.needs_future else f"{detector.site}-live"


def install(detector: Detector) -> None:
    """Replace the ready detector of the same kind."""
    # A dataset's own rate, such as bliss's 500 Hz, is no reason to put a resampler in front of a stream.
    expects = replace(detector.expects, rate_hz=detector.features.rate_hz)
    replace(detector, expects=expects).save(FOLDER / f"{name_of(detector)}.safetensors", overwrite=True)


def main(folder: Path) -> None:
    """Install the newest fit of each ready detector, or none of them if any is missing."""
    results = sorted(folder.glob("*/result.json"), key=lambda path: read_result(path)["finished"])
    fitted = [Detector.load(path.with_name("detector.safetensors")) for path in results]
    newest = {name_of(detector): detector for detector in fitted}
    if missing := {*READY, READY_SPEED} - set(newest):
        sys.exit(f"{folder}: has no finished fit for {', '.join(sorted(missing))}. Run suite=ready into it first.")
    for detector in newest.values():
        install(detector)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
