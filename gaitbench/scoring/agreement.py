"""How well a gait measure agrees with its reference, with the person as the unit."""

from typing import Any

import numpy as np
import pandas as pd

from gaitbench.recording import FloatArray
from gaitbench.scoring.events import AGREEMENT_DEVIATIONS, number

LEAST_PEOPLE_FOR_SPREAD = 3  # limits or a correlation from two people say nothing


def agreement(pairs: pd.DataFrame) -> dict[str, Any]:
    """Sum up one measure over people. Every person counts alike, however many bouts they have.

    Args:
        pairs: A row for each walking bout: its `subject`, and the `reference` and the `detected` value. A detected
            value of NaN means that the measure was left blank.

    Returns:
        These keys, in the measure's unit where they have one. What is undefined is None.

        - `n_people` and `n_bouts` that were compared, and `n_blank`, the bouts that had a reference but no value.
        - `reference_mean`.
        - `bias`: the mean of detected minus reference.
        - `limits`: Bland and Altman's 95 % limits of agreement of a person's mean.
        - `error`: the mean absolute error of one bout. `relative_error` is that as a share of the reference's size.
        - `icc`: the intraclass correlation ICC(2,1) of the people's means, which a bias lowers too.

    >>> pairs = pd.DataFrame({"subject": ["a", "a", "b"], "reference": 1.0, "detected": [1.25, 0.75, 1.5]})
    >>> scores = agreement(pairs)
    >>> scores["bias"], scores["error"], scores["limits"]
    (0.25, 0.375, None)
    """
    with_reference = pairs.dropna(subset="reference")
    compared = with_reference.dropna(subset="detected")
    errors = compared["detected"] - compared["reference"]
    by_bout = compared[["reference", "detected"]].assign(error=errors, size=errors.abs())
    people = by_bout.astype(float).groupby(compared["subject"]).mean()

    bias = people["error"].mean()
    has_spread = len(people) >= LEAST_PEOPLE_FOR_SPREAD
    margin = AGREEMENT_DEVIATIONS * people["error"].std()
    return {
        "n_people": len(people),
        "n_bouts": len(compared),
        "n_blank": len(with_reference) - len(compared),
        "reference_mean": number(people["reference"].mean()),
        "bias": number(bias),
        "limits": [number(bias - margin), number(bias + margin)] if has_spread else None,
        "error": number(people["size"].mean()),
        "relative_error": number((people["size"] / people["reference"].abs()).mean()),
        "icc": number(icc(people[["reference", "detected"]].to_numpy())) if has_spread else None,
    }


def icc(values: FloatArray) -> float:
    """Return ICC(2,1) of (people, methods) values: the absolute agreement of single measurements.

    This is the worked example of Shrout and Fleiss (1979):

    >>> ratings = [[9, 2, 5, 8], [6, 1, 3, 2], [8, 4, 6, 8], [7, 1, 2, 6], [10, 5, 6, 9], [6, 2, 4, 7]]
    >>> round(icc(np.array(ratings, float)), 2)
    0.29
    """
    n_people, n_methods = values.shape
    person_means = values.mean(axis=1, keepdims=True)
    method_means = values.mean(axis=0, keepdims=True)
    # The three mean squares of a two-way analysis of variance.
    between_people = n_methods * person_means.var(ddof=1)
    between_methods = n_people * method_means.var(ddof=1)
    residuals = values - person_means - method_means + values.mean()
    residual = (residuals**2).sum() / ((n_people - 1) * (n_methods - 1))
    total = between_people + (n_methods - 1) * residual + n_methods * (between_methods - residual) / n_people
    return float((between_people - residual) / total) if total > 0 else np.nan
