"""Pairing detections with the reference."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench.scoring.events import event_scores
from gaitbench.scoring.matching import match_rows, mutual_pairs
from tests.support.heel_strikes import matched

TIMES_S = st.lists(st.integers(0, 500), unique=True, max_size=30).map(lambda samples: np.sort(samples) / 100)


def trusted_but_for(start_s, stop_s):
    """Trusted up to 3 s, but for this stretch."""
    return lambda times_s: (times_s < start_s) | ((times_s > stop_s) & (times_s < 3))


def test_the_earlier_wins_a_tie_despite_float_rounding():
    rows = match_rows(reference_s=np.array([0.3]), detected_s=np.array([0.3 - 0.02, 0.3 + 0.02]))
    np.testing.assert_allclose(rows, [[0.3, 0.28], [np.nan, 0.32]])


def test_a_hit_that_straddles_the_mask_goes_where_its_reference_goes():
    table = matched([1.0, 1.99, 3.01, 4.0], [1.0, 2.01, 2.5, 2.99, 4.0], trusted=trusted_but_for(2, 2.95))
    np.testing.assert_allclose(table[["reference_s", "detected_s"]], [[1, 1], [1.99, 2.01]])


def test_only_a_hit_may_straddle_the_mask():
    table = matched([1.95, 3.04], [2.04, 2.95], trusted=trusted_but_for(2, 2.9))
    np.testing.assert_allclose(table[["reference_s", "detected_s"]], [[1.95, np.nan], [np.nan, 2.95]])


@given(TIMES_S, TIMES_S)
def test_each_event_is_in_one_row_and_the_curve_never_falls(reference_s, detected_s):
    table = matched(reference_s, detected_s)
    np.testing.assert_array_equal(np.sort(table["reference_s"].dropna()), reference_s)
    np.testing.assert_array_equal(np.sort(table["detected_s"].dropna()), detected_s)
    curve = [f1 or 0 for f1 in event_scores(table, ["HS"])["HS"]["curve"]["f1"]]
    assert curve == sorted(curve)


def mobgap_hits(reference_s, detected_s):
    """The indices of each reference and detection that mobgap calls a hit at 65 ms."""
    from mobgap.initial_contacts.evaluation import categorize_ic_list

    matches = categorize_ic_list(
        ic_list_detected=pd.DataFrame({"ic": 1000 * detected_s}).rename_axis("step_id"),
        ic_list_reference=pd.DataFrame({"ic": 1000 * reference_s}).rename_axis("step_id"),
        tolerance_samples=65,
    )
    hits = matches[matches["match_type"] == "tp"]
    return set(zip(hits["ic_id_reference"], hits["ic_id_detected"], strict=True))


@pytest.mark.slow
def test_the_matcher_agrees_with_mobgap():
    rng = np.random.default_rng(0)
    for _ in range(25):
        reference_s = np.sort(rng.uniform(0, 8, rng.integers(1, 40)))
        detected_s = np.sort(rng.uniform(0, 8, rng.integers(1, 40)))
        references, detections = mutual_pairs(reference_s=reference_s, detected_s=detected_s)
        close = np.abs(reference_s[references] - detected_s[detections]) <= 0.065
        assert set(zip(references[close], detections[close], strict=True)) == mobgap_hits(reference_s, detected_s)
