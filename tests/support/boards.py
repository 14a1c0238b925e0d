"""Leaderboard entrants with chosen scores."""

import json

import numpy as np

from gaitbench.leaderboard.boards import Board, Entrant, Run
from tests.support.paths import ROOT

STORED = ROOT / "tests/stored/format1/run"
EVENTS = 1000
# People differ far more than the entrants do, so only a paired interval can be narrow.
PEOPLE = np.linspace(0.5, 0.95, 12)


def entrant(name, areas, *, look_ahead_ms=None, seeds=1, config=None, data=None):
    """Each person has as many detections as events, so that the share of hits is the F1 area."""
    result = json.loads((STORED / "result.json").read_text())
    result["cost"] |= {"look_ahead_ms": look_ahead_ms, "live": look_ahead_ms is not None}
    result["config"] |= config or {}
    result["data"] |= {"simulated": False} | (data or {})
    counts = np.array([[[EVENTS, EVENTS, *[EVENTS * area] * 11]] for area in areas])
    return Entrant(name, [Run(name, result, "", {}, {}, ("HS",), counts)] * seeds)


def board(*entrants, study=""):
    return Board(study, "lab, foot, split=kfold", ["12 test people", "reference: force"], list(entrants))
