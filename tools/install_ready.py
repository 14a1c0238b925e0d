"""Copy the detectors that `gaitbench benchmark suite=ready out=DIR`, or `suite=pupils`, fitted into the package.

python tools/install_ready.py DIR [NAME ...]

With no names, it copies all those of suite=ready.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gaitbench import Detector
from gaitbench.detector.ready import FOLDER, READY_LIVE_LARGE, READY_OFFLINE, READY_SPEED
from gaitbench.experiment.result_format import read_result


def name_of(detector: Detector, *, is_pupil: bool) -> str:
    """Return the name that a fitted detector would have in the package."""
    if not detector.target.events:
        return READY_SPEED
    is_live = detector.needs_future is None
    if is_live:
        return f"{detector.site}-live" if is_pupil else f"{detector.site}-live-large"
    return detector.site


def newest_detectors(folder: Path) -> dict[str, Detector]:
    """Return the newest detector in a suite's folder for each name, such as `waist` or `waist-live`."""
    results = {path: read_result(path) for path in folder.glob("*/result.json")}
    detectors = {}
    for path in sorted(results, key=lambda path: results[path]["finished"]):
        detector = Detector.load(path.with_name("detector.safetensors"))
        is_pupil = results[path]["config"]["training"]["teacher"] is not None
        detectors[name_of(detector, is_pupil=is_pupil)] = detector
    return detectors


def main(folder: Path, names: Sequence[str]) -> None:
    """Replace the named ready detectors by those in `folder`, or none of them if any is missing there."""
    detectors = newest_detectors(folder)
    if missing := set(names) - set(detectors):
        sys.exit(f"{folder}: has no finished fit for {', '.join(sorted(missing))}. Run its suite into it first.")
    for name in names:
        detector = detectors[name]
        # A dataset's own rate, such as bliss's 500 Hz, is no reason to put a resampler in front of a stream.
        expects = replace(detector.expects, rate_hz=detector.features.rate_hz)
        replace(detector, expects=expects).save(FOLDER / f"{name}.safetensors", overwrite=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:] or [*READY_OFFLINE, *READY_LIVE_LARGE, READY_SPEED])
