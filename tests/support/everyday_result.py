"""A result with rows for rest and for cohorts, as a fit with everyday data has."""

import json

from tests.support.paths import ROOT


def result_with_conditions():
    """Return a stored result, with two kinds of rest, one cohort from the folds and one from an outside dataset."""
    rest = {"kind": "rest", "dataset": "home", "outside": False, "minutes": 30.0}
    cohort = {"kind": "cohort", "dataset": "clinic"}
    result = json.loads((ROOT / "tests/stored/format1/run/result.json").read_text())
    result["conditions"] = [
        rest | {"name": "sitting", "false_per_hour": 7.0},
        rest | {"name": "all rest", "false_per_hour": 26.0},
        cohort | {"name": "healthy", "outside": False, "HS": {"f1": 0.99, "f1_wide": 1.0}},
        cohort | {"name": "MS", "outside": True, "HS": {"f1": None, "f1_wide": 0.95}},
    ]
    return result
