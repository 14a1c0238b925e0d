"""From one sensor's file to its events, as `predict` and `study` both go."""

from dataclasses import dataclass, replace
from pathlib import Path

from gaitbench.detector.detector import Detector
from gaitbench.detector.find_events import Detection
from gaitbench.progress import Progress, no_progress
from gaitbench.readers.read import Options, Reading, read_file


@dataclass(frozen=True)
class SensorFile:
    """A file, how to read it, and what the user says of its wearer. The last three are the fields of `Recording`."""

    path: Path
    options: Options
    side: str = "unknown"
    height_m: float | None = None
    above_ankle_m: float | None = None

    def read(self, progress: Progress = no_progress) -> Reading:
        """Read the file."""
        return read_file(self.path, self.options, progress=progress)

    def detect(self, detector: Detector, reading: Reading, progress: Progress = no_progress) -> Detection:
        """Find the events in what was read. The result's notes are the reader's, and then the detector's."""
        recording = replace(reading.recording, side=self.side, height_m=self.height_m, above_ankle_m=self.above_ankle_m)
        wants_auto = (self.options.axes or "").strip().casefold() == "auto"
        detection = detector.detect(recording, axes="auto" if wants_auto else None, progress=progress)
        return replace(detection, notes=[*reading.notes, *detection.notes])
