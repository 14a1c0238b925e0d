"""Choosing how high a peak must be to count, on validation people."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from gaitbench.data.features import Output
from gaitbench.detector import Detector
from gaitbench.detector.confidence import confidence, residual_sums
from gaitbench.recording import FloatArray, Recording
from gaitbench.scoring.matching import TOLERANCE_MS, is_hit, match_rows
from gaitbench.targets.base import side_of
from gaitbench.targets.picking import PickedTarget

# Floors to try, as shares of the typical height at an event. Under the lowest, noise would pass.
FLOOR_SHARES = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)


def with_floors(detector: Detector, recordings: Sequence[Recording], outputs: list[list[Output]]) -> Detector:
    """With the floor that gives each event its best F1 on these recordings, and its usual confidence there."""
    target = cast(PickedTarget, detector.target)
    typical = _typical_heights(target, recordings, outputs, detector.features.rate_hz)
    tolerance_ms = target.floor_tolerance_ms
    f1 = np.zeros((len(FLOOR_SHARES), len(target.events)))
    for row, share in enumerate(FLOOR_SHARES):
        trial = detector.with_target(floors=tuple((share * typical).tolist()))
        hits, total = np.zeros((2, len(target.events)))
        for recording, own in zip(recordings, outputs, strict=True):
            found = trial.times(recording, own)
            for event, leg in target.slots:
                key = event, side_of(recording, leg)
                rows = match_rows(
                    reference_s=recording.events.get(key, np.empty(0)),
                    detected_s=found.get(key, np.empty(0)),
                    trusted=recording.trusted,
                    tolerance_ms=tolerance_ms,
                )
                hits[target.events.index(event)] += is_hit(rows[:, 1] - rows[:, 0], tolerance_ms).sum()
                total[target.events.index(event)] += np.isfinite(rows).sum(axis=0) @ [target.miss_cost, 1]
        f1[row] = (1 + target.miss_cost) * hits / np.maximum(total, 1)
    # Few people validate, so near-ties are noise: take the middle of the floors that do about as well.
    shares = [np.array(FLOOR_SHARES)[column >= column.max() - 0.003] for column in f1.T]
    chosen = np.array([good[(len(good) - 1) // 2] for good in shares] * len(target.legs))
    detector = detector.with_target(floors=tuple((chosen * typical).tolist()))
    walks = [(r, own) for r, own in zip(recordings, outputs, strict=True) if not r.only_rest]
    sure = [confidence(residual_sums(detector.target, r, own, detector.times(r, own))) for r, own in walks]
    usual = float(np.median(np.nan_to_num(sure))) or None
    return replace(detector, expects=replace(detector.expects, confidence=usual))


def _typical_heights(
    target: PickedTarget, recordings: Sequence[Recording], outputs: list[list[Output]], rate_hz: float
) -> FloatArray:
    """Per slot, the median over reference events of the greatest height within the tolerance."""
    reach = round(TOLERANCE_MS / 1000 * rate_hz)
    found: list[list[float]] = [[] for _ in target.slots]
    for recording, own in zip(recordings, outputs, strict=True):
        for output in own:
            heights = target.heights(output.values, rate_hz)
            for slot, (event, leg) in enumerate(target.slots):
                times_s = recording.events.get((event, side_of(recording, leg)), np.empty(0))
                at = np.rint((times_s[recording.trusted(times_s)] - output.start_s) * output.rate_hz).astype(int)
                near = at[(at >= 0) & (at < len(heights)), None] + np.arange(-reach, reach + 1)
                found[slot] += heights[near.clip(0, len(heights) - 1), slot].max(axis=1).tolist()
    return np.array([max(np.median(heights), 1e-3) if heights else 1.0 for heights in found])
