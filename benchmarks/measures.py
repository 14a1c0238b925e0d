"""Scores every gait measure of the ready detectors on unseen people, at each site.

    python benchmarks/measures.py

It writes results/measures.json and results/measures.md, and the typical errors that the gait report shows.
docs/accuracy.md has the method.
"""

import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from unseen import UNSEEN, unseen, with_unnamed_axes

from gaitbench import Detector
from gaitbench.detector.agreement import measure_pairs, worn_together
from gaitbench.files import write_json, write_text
from gaitbench.gait.agreement import LEGEND, agreement_table, agreements
from gaitbench.gait.report import typical_errors
from gaitbench.leaderboard.formats.markdown import grids_as_markdown
from gaitbench.provenance import commit

ALL = "all"


def site_pairs(site: str) -> pd.DataFrame:
    """Each bout's measures beside their references, with its dataset, and the pace that the report would give it."""
    detector = Detector.load(site)
    tables = []
    for group in worn_together(unseen(site)):
        pairs = measure_pairs(detector, [with_unnamed_axes(one) for one in group])
        for _, bout in pairs.groupby("bout"):
            found = bout.set_index("measure")["detected"].reindex(["speed_mps", "stride_mean_s"])
            tables.append(bout.assign(dataset=group[0].dataset, pace=typical_errors.pace_of(*found)))
    all_pairs = pd.concat(tables, ignore_index=True)
    return all_pairs.assign(subject=all_pairs["dataset"] + "/" + all_pairs["subject"])


def agreements_by(pairs: pd.DataFrame, column: str, whole: str) -> dict[str, Any]:
    """The agreement of each measure over all the pairs, under the name `whole`, and then by the column's values."""
    return {whole: agreements(pairs)} | {name: agreements(rows) for name, rows in pairs.groupby(column)}


def page(sites: dict[str, dict[str, Any]]) -> str:
    """A table for each site, and then one for each of its datasets."""
    grids = [(f"{site}, all people", agreement_table(scores[ALL])) for site, scores in sites.items()]
    for site, scores in sites.items():
        grids += [(f"{site}, {name}", agreement_table(rows)) for name, rows in scores.items() if name != ALL]
    return grids_as_markdown("Gait measures against their references", grids, LEGEND)


def for_the_report(paces: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The content of the package's file of typical errors."""

    def errors(scores: dict[str, Any]) -> dict[str, Any]:
        return {
            name: {"size": row["error"], "share": row["relative_error"] or 0, "n_people": row["n_people"]}
            for name, row in scores.items()
            if row["n_people"]
        }

    sites = {site: {pace: errors(scores) for pace, scores in by_pace.items()} for site, by_pace in paces.items()}
    return {"format": 1, "sites": sites}


def main() -> None:
    """Score all three sites, and write the three files."""
    warnings.simplefilter("ignore")
    made_at = commit()
    pairs = {site: site_pairs(site) for site in UNSEEN}
    sites = {site: agreements_by(rows, "dataset", ALL) for site, rows in pairs.items()}
    paces = {site: agreements_by(rows, "pace", typical_errors.ANY_PACE) for site, rows in pairs.items()}
    write_json(Path("results/measures.json"), {"format": 1, "commit": made_at, "sites": sites, "paces": paces})
    write_text(Path("results/measures.md"), page(sites))
    write_json(typical_errors.FILE, for_the_report(paces))


if __name__ == "__main__":
    main()
