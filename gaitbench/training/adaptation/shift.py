"""`shift`: leaving the model as it is, and taking the wearer's mean timing error off each kind of event."""

from collections.abc import Sequence

import pandas as pd

from gaitbench.recording import Recording
from gaitbench.scoring.conditions import WIDE_MS
from gaitbench.scoring.matching import by_event_and_side, match_table
from gaitbench.training.adaptation.way import Adapted, Way

BYTES_PER_SHIFT = 8  # a running sum and a count


class Shift(Way):
    """Its strength is the share of the mean error that is taken off, for each event and side, in whole samples."""

    strengths = (0.5, 0.75, 1.0)

    def adapt(self, labelled: Sequence[Recording], strength: float) -> Adapted:
        tables = []
        for recording in labelled:
            _, found = Adapted(self.detector).predict(recording)
            table = match_table(
                reference=recording.events,
                detected=by_event_and_side(found),
                events=self.detector.target.events,
                trusted=recording.trusted,
                tolerance_ms=WIDE_MS,  # so that an error is seen even if it is itself beyond the usual tolerance
            )
            tables.append(table)
        pairs = pd.concat(tables, ignore_index=True).dropna(subset=["reference_s", "detected_s"])
        errors_s = pairs["detected_s"] - pairs["reference_s"]
        mean_errors_s = errors_s.groupby([pairs["event"], pairs["side"]]).mean()
        # Every other way's events lie on the model's samples, and so may a reference's. Their errors then fall exactly
        # on the tolerances, and a shift by part of a sample would push half of those just outside.
        rate_hz = self.detector.features.rate_hz
        shifts_s = ((-strength * mean_errors_s * rate_hz).round() / rate_hz).to_dict()
        return Adapted(self.detector, memory_bytes=BYTES_PER_SHIFT * len(shifts_s), shifts_s=shifts_s)
