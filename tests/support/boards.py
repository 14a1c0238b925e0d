"""Leaderboard entrants, boards and result files with chosen scores."""

import json
from contextlib import contextmanager

import numpy as np

from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.leaderboard.runs import MAIN_VIEW, Run
from tests.support.paths import ROOT

STORED = ROOT / "tests/stored/format1/run"
EVENTS_A_PERSON = 1000
# Hits are counted at the protocol's tolerance, and at the ten of the curve.
N_TOLERANCES = 11
# Twelve people's F1 areas. People differ far more than the entrants do, so only a paired interval can be narrow.
PEOPLE = np.linspace(0.5, 0.95, 12)
# The part of a config that puts a run into a matched track.
TRACK = {"matched": {"track": "live", "contrast": ["esn", "tcn"]}}


def stored_result():
    return json.loads((STORED / "result.json").read_text())


def entrant(name, areas, *, look_ahead_ms=None, seeds=1, config=None, data=None, n_folds=1):
    """An entrant with the given F1 area for each person. `config` and `data` change those sections of its result."""
    result = stored_result()
    result["cost"]["look_ahead_ms"] = look_ahead_ms
    result["cost"]["live"] = look_ahead_ms is not None
    result["config"].update(config or {})
    result["data"]["simulated"] = False
    result["data"].update(data or {})
    counts = []
    for area in areas:
        # Each person has as many detections as events, so that the share of hits is the F1 area.
        hits = [EVENTS_A_PERSON * area] * N_TOLERANCES
        counts.append([[EVENTS_A_PERSON, EVENTS_A_PERSON, *hits]])
    people = [f"p{number:03}" for number in range(len(counts))]
    result["folds"] = [result["folds"][0] | {"test": people[fold::n_folds]} for fold in range(n_folds)]
    subjects = {person: {} for person in people}
    run = Run(name, result, MAIN_VIEW, scores={}, subjects=subjects, events=("HS",), counts=np.array(counts))
    return Entrant(name, [run] * seeds)


def board(*entrants, study=""):
    return Board(study, "lab, foot, split=kfold", ["12 test people", "reference: force"], list(entrants))


def track_board(gaps, name="esn"):
    """A track of `best`, `name` and `tcn`, on which `name` is ahead of `tcn` by the given gap for each person."""
    people = PEOPLE[: len(gaps)]
    return board(
        entrant("best", people + 0.04, config=TRACK),
        entrant(name, people + gaps, config=TRACK),
        entrant("tcn", people, config=TRACK),
    )


def write_track_result(folder, name, overrides=(), **config_changes):
    """Add a copy of the stored result to `folder`, as a run of model `name` in a track. Keywords update the config."""
    result = stored_result()
    config = result["config"]
    config.update(TRACK)
    config["model"]["name"] = name
    for section, values in config_changes.items():
        config[section] = config.get(section, {}) | values
    result["overrides"] = ["target=impulse", *overrides]
    n_earlier = len(list(folder.iterdir()))
    run_folder = folder / f"{name}{n_earlier}"
    run_folder.mkdir()
    (run_folder / "result.json").write_text(json.dumps(result))


@contextmanager
def edited_result(run_folder):
    """Yield the content of a run's result.json, and write it back with whatever the block changed."""
    path = run_folder / "result.json"
    result = json.loads(path.read_text())
    yield result
    path.write_text(json.dumps(result))
