"""Decoding a target's signal at 100 Hz, and scoring what comes out against a simulated walk."""

from functools import cache

import numpy as np

from gaitbench.datasets import synthetic
from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_table

RATE_HZ = 100.0


@cache
def waist_walk():
    """Fifteen seconds of one simulated person, with events and force."""
    return synthetic.load(site="waist", people=1, duration_s=15)[1]


def decode(target, outputs):
    """The events in a whole signal, in time order. A signal of one column may be flat."""
    decoder = target.decoder(RATE_HZ)
    outputs = np.asarray(outputs, np.float32).reshape(len(outputs), -1)
    return sorted(decoder.push(outputs) + decoder.finish())


def score_on_waist_walk(target, outputs):
    """The scores of the events in `outputs` against those of `waist_walk`, away from its ends."""
    decoded = decode(target, outputs)
    detected = {
        slot: np.array([found.index / RATE_HZ for found in decoded if (found.event, found.leg) == slot])
        for slot in target.slots
    }
    table = match_table(
        reference=waist_walk().events,
        detected=detected,
        events=target.events,
        trusted=lambda times_s: (times_s > 1.5) & (times_s < 13),
    )
    return event_scores(table, target.events)
