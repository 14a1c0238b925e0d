"""A measure's agreement with its reference, over people."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.scoring.agreement import agreement


def scored(*rows):
    return agreement(pd.DataFrame(rows, columns=["subject", "reference", "detected"]))


def test_three_people_by_hand():
    scores = scored(("a", 1, 2), ("b", 2, 4), ("c", 3, 6))
    assert scores["bias"] == 2
    assert scores["limits"] == pytest.approx([0.04, 3.96])
    assert scores["relative_error"] == 1
    # The mean squares are 4.5 between people, 6 between methods and 0.5 left over.
    assert scores["icc"] == pytest.approx(4 / (5 + 2 * 5.5 / 3))


def test_a_person_with_many_bouts_counts_once():
    assert scored(*[("a", 1, 1)] * 50, ("b", 1, 2))["error"] == 0.5


def test_errors_that_cancel_within_a_person_are_still_errors():
    scores = scored(("a", 1, 2), ("a", 1, 0))
    assert scores["bias"] == 0
    assert scores["error"] == 1


def test_a_constant_bias_lowers_the_icc():
    assert scored(("a", 1, 1), ("b", 2, 2), ("c", 3, 3))["icc"] == 1
    assert scored(("a", 1, 3), ("b", 2, 4), ("c", 3, 5))["icc"] == pytest.approx(1 / 3)


def test_blank_values_are_counted_and_are_no_error_of_0():
    scores = scored(("a", 1, np.nan), ("b", np.nan, 1))
    assert scores["n_blank"] == 1
    assert scores["n_people"] == 0
    assert scores["error"] is None
