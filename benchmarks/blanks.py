"""Counts the values that are blank in sound walks, which must stay under 5 %, and writes results/blanks.json.

    python benchmarks/blanks.py

felius's own files are read from `$GAITBENCH_DATA/felius`. docs/accuracy.md has the method.
"""

import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
from unseen import load, with_unnamed_axes

import gaitbench
from gaitbench.detector.agreement import worn_together
from gaitbench.files import write_json
from gaitbench.gait import blanks
from gaitbench.gait.analysis import Analysis
from gaitbench.provenance import commit

MOST_BLANK = 0.05
VALUES = "^steps$|(_mean_s|_mean_m|_length_m|_pct|_spm|_mps)$"
TOE_OFFS = "stance|swing|double_support"
SINGLE_STEPS = "step_cv|step_asymmetry|t_step_mean"


def analyses() -> Iterator[tuple[str, Analysis]]:
    """Each walk's analysis with default settings and unnamed axes, under the name of its dataset and site."""
    waist = gaitbench.Detector.load("waist")
    foot = gaitbench.Detector.load("foot")
    for path in sorted(Path(os.environ["GAITBENCH_DATA"]).glob("felius/Raw_data/*/*lowback.csv")):
        yield "felius, waist", waist.analyse(gaitbench.read(path))
        feet = [
            gaitbench.read(path.with_name(path.name.replace("lowback", f"{side}foot")), side=side)
            for side in ("left", "right")
        ]
        yield "felius, feet", foot.analyse(*feet)
    for dataset in ("voisard2023", "hapt"):
        for walk in load("waist", [f"data={dataset}"]):
            yield f"{dataset}, waist", waist.analyse(with_unnamed_axes(walk.without_reference()))
    for pair in worn_together(load("foot", ["data=voisard2023"])):
        feet = [with_unnamed_axes(one.without_reference()) for one in pair]
        yield "voisard2023, feet", foot.analyse(*feet, synchronised=True)


def shares(table: pd.DataFrame, weights: pd.Series) -> dict[str, float]:
    """The share of the values that are blank: of all, and without slow toe-offs and two clocks' single steps."""
    is_blank = table.filter(regex=VALUES).isna().astype(float)
    in_all = is_blank.mean(axis=1)
    for reason, names in ((blanks.VERY_SLOW, TOE_OFFS), (blanks.TWO_CLOCKS, SINGLE_STEPS)):
        is_blank.loc[table["blank_because"].str.contains(reason.text), is_blank.filter(regex=names).columns] = None
    return {
        "all": round(float((in_all * weights).sum() / weights.sum()), 4),
        "others": round(float((is_blank.mean(axis=1) * weights).sum() / weights.sum()), 4),
    }


def main() -> int:
    """Write the shares, and return 1 if any is too large."""
    warnings.simplefilter("ignore")
    tables: dict[str, list[tuple[pd.DataFrame, pd.DataFrame]]] = {}
    for name, analysis in analyses():
        tables.setdefault(name, []).append((analysis.summary, analysis.bouts))
    rows: dict[str, Any] = {}
    for name, parts in tables.items():
        days, bouts = (pd.concat(part, ignore_index=True) for part in zip(*parts, strict=True))
        rows[name] = {
            "recordings": len(days),
            "summary": shares(days, pd.Series(1, days.index)),
            "bouts": shares(bouts, bouts["end_s"] - bouts["start_s"]),
            "kinds": Counter(bouts["kind"]),
            "reasons": Counter(reason for cell in days["blank_because"] if cell for reason in cell.split("; ")),
        }
        print(name, rows[name])
    write_json(Path("results/blanks.json"), {"format": 1, "commit": commit(), "datasets": rows})
    return int(any(row[table]["others"] >= MOST_BLANK for row in rows.values() for table in ("summary", "bouts")))


if __name__ == "__main__":
    sys.exit(main())
