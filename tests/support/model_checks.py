"""What the tests of learning models and of rules both do to a detector."""

from gaitbench import Detector
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table


def heel_strike_f1(reference, detected, tolerance_ms=65):
    """Return the F1 of the heel strikes. Both sets of events map (event, side) to times in seconds."""
    table = match_table(reference=reference, detected=detected, events=["HS"], tolerance_ms=tolerance_ms)
    return event_scores(table, ["HS"], tolerance_ms)["HS"]["f1"]


def saved_and_loaded(detector, folder):
    """Return the detector as it comes back from a file in `folder`."""
    detector.save(folder / "d.safetensors")
    return Detector.load(folder / "d.safetensors")
