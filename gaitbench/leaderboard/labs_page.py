"""The tables of the tracks that are pooled over labs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitbench.leaderboard import comparisons, tracks
from gaitbench.leaderboard.columns import MISSING
from gaitbench.leaderboard.comparisons import F1_AREA, Finding
from gaitbench.leaderboard.entrants import better_sign
from gaitbench.leaderboard.labs import Track, forest_rows, pooled

INCOMPLETE = "incomplete"
LEGEND = (
    "Only the model differs within a track. Within labs, a model learns from other people of the same lab. Across "
    "labs it learns from the other labs, and its events are moved by its usual error in the tested lab's other people. "
    f"{comparisons.METHOD} Labs are pooled with the square roots of their numbers of people as weights. The primary "
    "contrasts share the 5 % risk, so their intervals are wider and their p is corrected. All else is secondary, and "
    "is not corrected. Across labs each lab has one fit, whose luck the interval cannot show. Bout MAE is the error of "
    "speed in m/s. A model is 'incomplete' until it has every lab and draw of the plan."
)


def grids(all_tracks: Sequence[Track]) -> list[tuple[str, pd.DataFrame]]:
    """Return the title and the text of each table on the page."""
    tables = [("The contrasts", contrasts_table(all_tracks)), ("A change of lab", change_of_lab_table(all_tracks))]
    for track in all_tracks:
        tables.append((f"{track.title}: every model", models_table(track)))
        tables.append((f"{track.title}: the contrast in each lab", _places_table(track)))
    return [(title, table.fillna(MISSING)) for title, table in tables if not table.empty]


def contrasts_table(all_tracks: Sequence[Track]) -> pd.DataFrame:
    """Return a row for each track's pooled contrast."""
    rows = []
    for track in all_tracks:
        names = tracks.contrast(track.result)
        row = {"role": "primary" if track.is_primary else "secondary", "contrast": " against ".join(names)}
        finding = track.contrast()
        rows.append(row | (_texts(finding, track.contrast_leads, names) if finding else {"verdict": INCOMPLETE}))
    return pd.DataFrame(rows, [track.title for track in all_tracks])


def models_table(track: Track) -> pd.DataFrame:
    """Return a row for each model, with the best first. Each is set against the second model of the contrast."""
    _, standard = tracks.contrast(track.result)
    measure = track.signal.headline.label if track.signal else F1_AREA.label
    rows = {}
    order = {}
    for model in track.models:
        scores = track.scores(model)
        row = {measure: INCOMPLETE}
        order[model] = np.inf
        if track.is_whole(scores):
            score = pooled(scores, "score").mean
            order[model] = -better_sign(track.signal) * score
            row = {measure: f"{score:.3f}"} | _against(track, model, standard)
            if not track.signal:
                row["F1 at 250 ms"] = f"{pooled(scores, 'wide').mean:.3f}"
            row |= _costs(track, model)
        by_place = scores.groupby(["site", "lab"], sort=False)["score"].mean()
        rows[model] = row | {f"{site}, {lab}": f"{score:.3f}" for (site, lab), score in by_place.items()}
    best_first = sorted(rows, key=order.__getitem__)
    table = pd.DataFrame([rows[model] for model in best_first], best_first)
    return table[[*max(rows.values(), key=len)]]


def change_of_lab_table(all_tracks: Sequence[Track]) -> pd.DataFrame:
    """Return what each model loses in a lab that it has not learned from, by heel strikes alone or by its signal."""
    rows = {}
    within = {track.name: track for track in all_tracks if not track.is_across}
    for across in (track for track in all_tracks if track.is_across and track.name in within):
        column = "score" if across.signal else "strikes"
        keys = ["lab", "site", "person"]
        for model in across.models:
            abroad = across.scores(model)[[*keys, column]].rename(columns={column: "first"})
            both = within[across.name].scores(model).rename(columns={column: "second"}).merge(abroad, on=keys)
            if across.is_whole(both):
                both["lead"] = better_sign(across.signal) * (both["first"] - both["second"])
                rows[f"{across.name}, {model}"] = {
                    "score": across.signal.headline.label if across.signal else "HS F1 area",
                    "within labs": f"{pooled(both, 'second').mean:.3f}",
                    "across labs": f"{pooled(both, 'first').mean:.3f}",
                    "difference": Finding(pooled(both)).text,
                }
    return pd.DataFrame(rows.values(), list(rows))


def _places_table(track: Track) -> pd.DataFrame:
    names = tracks.contrast(track.result)
    rows = {
        title: _texts(Finding(pooled(leads), track.signal), leads, names) for title, leads in forest_rows(track).items()
    }
    return pd.DataFrame(rows.values(), list(rows))


def _texts(finding: Finding, leads: pd.DataFrame, names: Sequence[str]) -> dict[str, str]:
    measure = finding.signal.headline if finding.signal else F1_AREA
    return {
        "people": str(finding.lead.n_people),
        "scores": f"{measure.label} {pooled(leads, 'first').mean:.3f}, {pooled(leads, 'second').mean:.3f}",
        "difference": finding.text,
        "p": finding.p_text,
        "verdict": finding.verdict(*names),
    }


def _against(track: Track, model: str, standard: str) -> dict[str, str]:
    leads = track.leads(model, standard)
    if model == standard or not track.is_whole(leads):
        return {f"vs {standard}": MISSING, "standing": MISSING}
    is_planned = (model, standard) == tracks.contrast(track.result)
    finding = track.contrast() if is_planned else Finding(pooled(leads), track.signal)
    assert finding is not None
    return {f"vs {standard}": finding.text, "standing": finding.outcome}


def _costs(track: Track, model: str) -> dict[str, str]:
    """The most multiply-adds at any place, and the median time to fit a fold."""
    entrants = [entrant for place in track.boards for entrant in track.entrants(model, place)]
    macs = [entrant.cost["macs_per_sample"] for entrant in entrants]
    return {
        "multiply-adds": MISSING if None in macs else f"{max(macs):,}",
        "fit s": f"{np.median([entrant.fit_cpu_s for entrant in entrants]):.0f}",
    }
