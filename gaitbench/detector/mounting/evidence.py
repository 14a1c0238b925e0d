"""How well a few seconds of signal, turned one way, look like walking to a detector."""

from typing import NamedTuple

import numpy as np

from gaitbench.detector.confidence import confidence, residual_sums
from gaitbench.detector.pipeline import Pipeline
from gaitbench.recording import Recording

# A wrong mounting gives nearly as many events as the right one, but weak ones. So confidence is cubed.
CONFIDENCE_POWER = 3


class Evidence(NamedTuple):
    """About how many events the detector is sure of, and what share that is of all that it found."""

    sure_events: float
    sure_share: float


NO_EVIDENCE = Evidence(0.0, 0.0)


def evidence_of(pipeline: Pipeline, probe: Recording) -> Evidence:
    """Run the detector on a probe whose axes are taken to be the body's."""
    # Two samples are spare, since resampling may round the length down.
    if probe.duration_s < pipeline.shortest_s + 2 / probe.rate_hz:
        return NO_EVIDENCE
    outputs = pipeline.outputs([probe])[0]
    events = pipeline.times(probe, outputs)
    if not events:
        return NO_EVIDENCE
    achieved = np.nan_to_num(confidence(residual_sums(pipeline.target, probe, outputs, events)))
    usual = pipeline.expects.confidence or 1
    sure_share = (achieved / usual) ** CONFIDENCE_POWER
    n_events = sum(len(times_s) for times_s in events.values())
    return Evidence(float(n_events * sure_share), float(sure_share))
