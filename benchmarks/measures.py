"""Scores every gait measure of the ready detectors on unseen people, at each site.

    python benchmarks/measures.py runs/measures

The folder is that of `suite=measures`. It writes results/measures.json and results/measures.md, and the typical errors
that the gait report shows. docs/measures.md has the method.
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
from unseen import OUTSIDE, cases, with_unnamed_axes

from gaitbench.detector.agreement import measure_pairs
from gaitbench.files import write_json, write_text
from gaitbench.gait.agreement import LEGEND, agreement_table, agreements
from gaitbench.gait.report import typical_errors
from gaitbench.leaderboard.formats.markdown import grids_as_markdown
from gaitbench.provenance import commit

ALL = "all"


def site_scores(site: str, runs: Path) -> dict[str, Any]:
    """The agreement of each measure over all of a site's people, and then in each dataset."""
    tables = []
    for case in cases(site, runs):
        dataset = case.group[0].dataset
        pairs = measure_pairs(case.detector, [with_unnamed_axes(one) for one in case.group], case.speed_model)
        if len(pairs):
            tables.append(pairs.assign(dataset=dataset, subject=dataset + "/" + pairs["subject"]))
    all_pairs = pd.concat(tables, ignore_index=True)
    return {ALL: agreements(all_pairs)} | {name: agreements(rows) for name, rows in all_pairs.groupby("dataset")}


def page(sites: dict[str, dict[str, Any]]) -> str:
    """A table for each site, and then one for each of its datasets."""
    grids = [(f"{site}, all people", agreement_table(scores[ALL])) for site, scores in sites.items()]
    for site, scores in sites.items():
        grids += [(f"{site}, {name}", agreement_table(rows)) for name, rows in scores.items() if name != ALL]
    return grids_as_markdown("Gait measures against their references", grids, LEGEND)


def for_the_report(sites: dict[str, dict[str, Any]]) -> dict[str, Any]:
    """The content of the package's file of typical errors."""
    by_site = {
        site: {
            name: {"size": row["error"], "share": row["relative_error"] or 0, "n_people": row["n_people"]}
            for name, row in scores[ALL].items()
            if row["n_people"]
        }
        for site, scores in sites.items()
    }
    return {"format": 1, "sites": by_site}


def main(runs: Path) -> None:
    """Score all three sites, and write the three files."""
    warnings.simplefilter("ignore")
    made_at = commit()
    sites = {site: site_scores(site, runs) for site in OUTSIDE}
    write_json(Path("results/measures.json"), {"format": 1, "commit": made_at, "sites": sites})
    write_text(Path("results/measures.md"), page(sites))
    write_json(typical_errors.FILE, for_the_report(sites))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
