"""The title and the notes that stand above a board."""

from collections.abc import Sequence

from gaitbench.experiment.result_format import caveats
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.entrants import Entrant
from gaitbench.leaderboard.runs import VIEW_TITLES, Run

# This much of a dataset's fingerprint is enough to tell two versions of it apart by eye.
FINGERPRINT_CHARACTERS = 8


def board_title(run: Run) -> str:
    """Return the title of the board that `run` stands on, such as "bliss, shank, split=kfold, live track"."""
    data = run.result["data"]
    config = run.result["config"]
    split = config["split"]

    parts = [data["name"], data["site"], f"split={split['name']}"]
    if split["name"] == "transfer":
        parts += [f"{key}={split[key]}" for key in ("train", "test") if split[key]]
    if "m" in split:
        parts.append(f"m={split['m']}")
    if split["name"] == "within" and split.get("train"):
        parts.append(f"train={split['train']}")
    if track := tracks.track(run.result):
        parts.append(f"{track} track")
    if split["name"] == "trials" and len(run.subjects) == 1:
        (person,) = run.subjects
        parts.append(f"person {person}")
    parts += [f"{key}={config['data'][key]}" for key in ("group", "condition") if config["data"][key]]
    parts.append(VIEW_TITLES[run.view])

    title = ", ".join(part for part in parts if part)
    return f"{title} (SIMULATED)" if data["simulated"] else title


def board_notes(run: Run, entrants: Sequence[Entrant]) -> list[str]:
    """Return a board's notes: first the size of the test, then the reference, and then any caveats.

    Args:
        run: Any run of the board, since all were tested alike.
        entrants: All the board's entrants.
    """
    data = run.result["data"]
    n_people = len(run.subjects)
    n_events = int(run.reference_counts.sum())
    n_folds = len(run.result["folds"])
    n_versions = len({entrant.result["code"] for entrant in entrants})

    facts = [
        "1 test person" if n_people == 1 else f"{n_people} test people",
        f"{n_events:,} events" if run.events else "no events",
        f"{n_folds} folds" if n_folds > 1 else f"{n_folds} fold",
        f"data {data['fingerprint'][:FINGERPRINT_CHARACTERS]}",
    ]
    if n_versions > 1:
        facts.append(f"made by {n_versions} versions of the code")
    return [", ".join(facts), f"reference: {data['reference']}", *caveats(data)]
