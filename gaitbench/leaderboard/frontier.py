"""The frontier: each model's accuracy at several sizes, against what that size costs on a microcontroller.

Within each limit on instructions, every fold takes the reservoir and the network that did best on its own validation
people. Those two are then contrasted on the test people, who have chosen nothing.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from gaitbench.experiment.result_format import family_of
from gaitbench.leaderboard import comparisons, tracks
from gaitbench.leaderboard.boards import FRONTIER, KINDS, Board, track_title
from gaitbench.leaderboard.columns import MISSING
from gaitbench.leaderboard.comparisons import Comparison
from gaitbench.leaderboard.entrants import Entrant, mean_f1_area, model_name
from gaitbench.scoring.statistics import bootstrap_interval

CORE_HZ = 64_000_000  # the clock of the nRF52, which many wearables use
LEGEND = (
    f"{KINDS[FRONTIER]} Instructions a sample, flash and RAM are measured on an emulated Cortex-M4. 'Core' is the "
    "least share of a 64 MHz core, with three cycles for a multiply-add and one for any other instruction. F1 area has "
    "its 95 % interval over people. In a contrast, each fold takes the reservoir and the network within the limit that "
    f"did best on its own validation people. {comparisons.EVENTS_LEGEND}"
)


def frontier_boards(boards: Sequence[Board]) -> list[Board]:
    """Return the boards of the frontier, each with only those entrants whose cost on the device was measured."""
    measured = [
        replace(board, entrants=[entrant for entrant in board.entrants if entrant.runs[0].device])
        for board in boards
        if board.kind == FRONTIER
    ]
    return [board for board in measured if board.entrants]


def unmeasured(boards: Sequence[Board]) -> list[str]:
    """Return the name of the first run of each entrant that `frontier_boards` leaves out."""
    first_runs = [entrant.runs[0] for board in boards if board.kind == FRONTIER for entrant in board.entrants]
    return [run.name for run in first_runs if not run.device]


def instructions(entrant: Entrant) -> int:
    """Return the instructions that the entrant's first seed takes for each sample."""
    return entrant.runs[0].device["instructions_per_sample"]


def core_share(n_instructions: int, n_macs: int, rate_hz: float) -> float:
    """Return the least share of a Cortex-M4's cycles, given the instructions and the multiply-adds among them a sample.

    A fused multiply-add is one instruction, but takes three cycles.

    >>> core_share(4400, 1000, rate_hz=100)
    0.01
    """
    return (n_instructions + 2 * n_macs) * rate_hz / CORE_HZ


def of_no_family(boards: Sequence[Board]) -> list[str]:
    """Return the name of the first run of each entrant that states no family, and so is in no contrast."""
    return [
        entrant.runs[0].name for board in boards for entrant in board.entrants if family_of(entrant.result) == "other"
    ]


def by_model(board: Board) -> dict[str, list[Entrant]]:
    """Return each model's entrants, from the cheapest to the dearest. The models are in order of name."""
    models: dict[str, list[Entrant]] = {}
    for entrant in sorted(board.entrants, key=lambda entrant: (model_name(entrant), instructions(entrant))):
        models.setdefault(model_name(entrant), []).append(entrant)
    return models


def contrasts_at_equal_cost(boards: Sequence[Board]) -> list[tuple[int, Comparison]]:
    """Return each limit of each board with its contrast.

    A limit that lacks a reservoir or a network has none. Nor has one that admits no more of them than the limit below
    it, since it would pass off a contrast of small models as one of large models.
    """
    found = []
    for board in boards:
        if board.apart:
            continue
        n_compared = 0
        for limit in sorted(tracks.frontier_limits(board.entrants[0].result)):
            within = [entrant for entrant in board.entrants if instructions(entrant) <= limit]
            reservoirs = [entrant for entrant in within if family_of(entrant.result) == "reservoir"]
            networks = [entrant for entrant in within if family_of(entrant.result) == "network"]
            n_admitted = len(reservoirs) + len(networks)
            if reservoirs and networks and n_admitted > n_compared:
                n_compared = n_admitted
                pair = (_best_of("reservoir", reservoirs), _best_of("network", networks))
                found.append((limit, comparisons.contrast(board, pair)))
    return found


def grids(boards: Sequence[Board]) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the text of each table on the page, from the result of `frontier_boards`."""
    tables = []
    if found := contrasts_at_equal_cost(boards):
        titles = [f"{track_title(contrast.board)}, up to {limit:,} instructions" for limit, contrast in found]
        texts = [_contrast_texts(contrast) for _, contrast in found]
        tables.append(("The contrasts", pd.DataFrame(texts, index=titles)))
    for board in boards:
        entrants = [entrant for of_model in by_model(board).values() for entrant in of_model]
        labels = [entrant.label for entrant in entrants]
        tables.append((track_title(board), pd.DataFrame([_entrant_texts(entrant) for entrant in entrants], labels)))
    return tables


def _best_of(label: str, candidates: Sequence[Entrant]) -> Entrant:
    """An entrant whose test people each have the scores of the candidate that their own fold chose."""
    first = candidates[0]
    people = list(first.runs[0].subjects)
    n_seeds = min(len(entrant.runs) for entrant in candidates)
    counts = np.zeros_like(first.counts[:, :n_seeds])
    chosen = []
    for number, fold in enumerate(first.result["folds"]):
        best = max(candidates, key=lambda entrant: _validation_score(entrant, number))
        tested = np.isin(people, fold["test"])
        counts[tested] = best.counts[tested, :n_seeds]
        chosen.append(model_name(best))
    runs = [
        replace(run, name=", ".join(chosen), counts=counts[:, seed]) for seed, run in enumerate(first.runs[:n_seeds])
    ]
    return Entrant(label, runs)


def _validation_score(entrant: Entrant, fold_number: int) -> float:
    """The score of the fold's best trial. An entrant that was not tuned has none, and is chosen last."""
    trials = entrant.result["folds"][fold_number].get("trials", [])
    return max((trial["score"] for trial in trials), default=-np.inf)


def _contrast_texts(contrast: Comparison) -> dict[str, str]:
    texts = {title: text for title, text in contrast.texts.items() if title != "fit s"}
    for entrant in contrast.entrants:
        texts[f"each fold's {entrant.label}"] = entrant.runs[0].name
    return texts


def _entrant_texts(entrant: Entrant) -> dict[str, str]:
    device = entrant.runs[0].device
    n_macs = entrant.cost["macs_per_sample"]
    share = core_share(instructions(entrant), n_macs or 0, entrant.cost["model_rate_hz"])
    area = f"{entrant.area:.3f}"
    if interval := bootstrap_interval(entrant.counts, mean_f1_area):
        area += f" [{interval[0]:.2f}, {interval[1]:.2f}]"
    return {
        "family": family_of(entrant.result),
        "F1 area": area,
        "seeds": str(len(entrant.runs)),
        "multiply-adds": MISSING if n_macs is None else f"{n_macs:,}",
        "instructions": f"{instructions(entrant):,}",
        "core": MISSING if n_macs is None else f"{share:.1%}",
        "flash KB": f"{device['flash_bytes'] / 1024:.0f}",
        "RAM KB": f"{device['ram_bytes'] / 1024:.1f}",
        "fit s": f"{entrant.fit_cpu_s:.1f}",
    }
