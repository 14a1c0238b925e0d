import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import permutation_test

import gaitbench
from gaitbench.errors import InputError, InputWarning
from gaitbench.scoring.events import event_scores, subject_scores
from gaitbench.scoring.matching import match_rows, match_table, mutual_pairs
from gaitbench.scoring.metrics import EventScores, MeanScores
from gaitbench.scoring.paper_modes import paper_scores
from gaitbench.scoring.signals import force_scores, percent_scores
from gaitbench.scoring.statistics import bootstrap_interval, holm, paired_permutation_p

TIMES = st.lists(st.integers(0, 500), unique=True, max_size=30).map(lambda ticks: np.sort(ticks) / 100)


def events(side="left", **times):
    return pd.DataFrame([(t, e, side) for e, own in times.items() for t in own], columns=["time_s", "event", "side"])


def table(reference, detected, **options):
    sides = [{("HS", "left"): np.array(times, float)} for times in (reference, detected)]
    return match_table(reference=sides[0], detected=sides[1], events=["HS"], **options)


def test_hand_worked_case():
    # Errors of +10, -30 and +80 ms, a miss at 4 s, and false alarms at 4.5 and 6 s.
    scores = gaitbench.score(reference=events(HS=[1, 2, 3, 4]), detected=events(HS=[1.01, 1.97, 3.08, 4.5, 6]))
    hs = scores["HS"]
    assert (hs["precision"], hs["recall"], hs["f1"]) == pytest.approx((2 / 5, 2 / 4, 4 / 9))
    assert (hs["mae_ms"], hs["bias_ms"]) == pytest.approx((20, -10))
    assert hs["loa_ms"] == pytest.approx([-10 - 1.96 * 800**0.5, -10 + 1.96 * 800**0.5])
    assert hs["curve"]["f1"] == pytest.approx(np.array([1, 1, 2, 2, 2, 2, 2, 3, 3, 3]) * 2 / 9)
    assert hs["f1_area"] == pytest.approx(2.1 * 2 / 9)
    assert (scores["stride"]["n"], scores["stride"]["bias_ms"]) == pytest.approx((1, -40))


def test_stance_and_swing_errors():
    scores = gaitbench.score(reference=events(HS=[1, 2], TO=[1.6]), detected=events(HS=[1.01, 2], TO=[1.64]))
    assert [scores[name]["bias_ms"] for name in ("stride", "stance", "swing")] == pytest.approx([-10, 30, -40])


def test_the_earlier_wins_a_tie_despite_float_rounding():
    rows = match_rows(reference_s=np.array([0.3]), detected_s=np.array([0.3 - 0.02, 0.3 + 0.02]))
    np.testing.assert_allclose(rows, [[0.3, 0.28], [np.nan, 0.32]])


def test_an_error_on_the_bound_is_a_hit():
    reference = np.arange(1, 300) * 1.01
    scores = gaitbench.score(reference=events(HS=reference), detected=events(HS=reference + 0.06), tolerance_ms=60)
    assert scores["HS"]["f1"] == 1


def test_hits_that_straddle_the_mask():
    rows = table([1.0, 1.99, 3.01, 4.0], [1.0, 2.01, 2.5, 2.99, 4.0], trusted=lambda t: (t < 2) | (t > 2.95) & (t < 3))
    np.testing.assert_allclose(rows[["reference_s", "detected_s"]], [[1, 1], [1.99, 2.01]])


def test_no_hits_leave_the_error_missing_and_no_reference_leaves_recall_missing():
    assert event_scores(table([1], [2]), ["HS"])["HS"]["mae_ms"] is None
    empty = event_scores(table([], [1, 2]), ["HS"])["HS"]
    assert (empty["recall"], empty["precision"], empty["n_detected"]) == (None, 0, 2)
    both = event_scores(pd.concat([table([], [1, 2], recording="a"), table([1], [1], recording="b")]), ["HS"])["HS"]
    assert (both["recall"], both["precision"]) == pytest.approx((1, 1 / 3))


def test_sides_are_matched_apart_unless_one_is_unknown():
    with pytest.warns(InputWarning, match="only one file has the side"):
        assert gaitbench.score(reference=events(HS=[1]), detected=events("right", HS=[1]))["HS"]["f1"] == 0
    with pytest.warns(InputWarning, match="without regard to side"):
        assert gaitbench.score(reference=events(HS=[1]), detected=events("unknown", HS=[1]))["HS"]["f1"] == 1


def test_recordings_are_matched_apart():
    reference = events(HS=[1, 2]).assign(recording=["a", "b"])
    assert gaitbench.score(reference=reference, detected=reference.assign(recording=["b", "a"]))["HS"]["f1"] == 0
    with pytest.raises(InputError, match="needs a recording column"):
        gaitbench.score(reference=reference, detected=events(HS=[1]))


@given(TIMES, TIMES)
def test_each_event_is_in_one_row_and_the_curve_never_falls(reference, detected):
    rows = table(reference, detected)
    np.testing.assert_array_equal(np.sort(rows["reference_s"].dropna()), reference)
    np.testing.assert_array_equal(np.sort(rows["detected_s"].dropna()), detected)
    curve = [f1 or 0 for f1 in event_scores(rows, ["HS"])["HS"]["curve"]["f1"]]
    assert curve == sorted(curve)


def test_the_matcher_agrees_with_mobgap():
    from mobgap.initial_contacts.evaluation import categorize_ic_list

    rng = np.random.default_rng(0)
    for _ in range(25):
        reference, detected = (np.sort(rng.uniform(0, 8, rng.integers(1, 40))) for _ in range(2))
        lists = [pd.DataFrame({"ic": 1000 * times}).rename_axis("step_id") for times in (detected, reference)]
        theirs = categorize_ic_list(ic_list_detected=lists[0], ic_list_reference=lists[1], tolerance_samples=65)
        hits = theirs[theirs["match_type"] == "tp"]
        ref, det = mutual_pairs(reference_s=reference, detected_s=detected)
        ours = {(r, d) for r, d in zip(ref, det, strict=True) if abs(reference[r] - detected[d]) <= 0.065}
        assert ours == set(zip(hits["ic_id_reference"], hits["ic_id_detected"], strict=True))


def test_the_metric_accumulates_to_the_whole_tables_scores():
    parts = [table([1, 2, 3], [1.02, 2.2], subject="a", recording="a"), table([1], [1, 4], subject="b", recording="b")]
    metric = EventScores(["HS"])
    for part in parts:
        metric.update(part)
    assert metric.compute() == event_scores(pd.concat(parts), ["HS"])


def test_intervals_resample_subjects_not_events():
    good = table(np.arange(200), np.arange(200), subject="a")
    bad = table(np.arange(200), np.arange(200) + 0.4, subject="b", recording="b")
    assert event_scores(pd.concat([good, bad]), ["HS"])["HS"]["f1_ci"] == [0, 1]
    assert bootstrap_interval(np.ones((1, 1)), np.ravel) is None


def test_permutation_test_agrees_with_scipy_and_holm_with_hand_work():
    differences = np.random.default_rng(1).normal(0.4, 1, 9)
    theirs = permutation_test((differences,), np.mean, permutation_type="samples").pvalue
    assert paired_permutation_p(differences) == pytest.approx(theirs)
    assert holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


def test_force_and_percent_scores_by_hand():
    reference = np.array([0.0, 1, 2, 1])
    force = force_scores(
        reference=reference, predicted=reference + np.array([0, 0.4, 0, -0.2]), cycle=np.array([0, 0.15, 0.3, 0.5])
    )
    assert force == pytest.approx(
        {"r2": 0.9, "nrmse": 0.05**0.5 / 2, "mae_cycle": 0.15, "mae_10_18": 0.4, "mae_44_52": 0.2}
    )
    percent = percent_scores(reference=np.array([0.99, 0.52]), predicted=np.array([0.01, 0.56]))
    assert [percent[key] for key in ("mae", "circular_mae", "phase_accuracy")] == pytest.approx([51, 3, 0.5])


def test_paper_modes_by_hand():
    modes = paper_scores(table([1, 2, 3], [1.02, 2.02, 3.32, 9]), ["HS"])["HS"]
    assert (modes["chiasson_poirier_mae_ms"], modes["bach_mae_ms"]) == pytest.approx((100, 20))
    assert modes["arshad_accuracy"] == pytest.approx([0] + [2 / 3] * 5)


def test_the_score_command_reads_spreadsheet_files(cli, tmp_path):
    (tmp_path / "a.csv").write_text("time_s,event,side\n1.25,HS,left\n2.5,TO,left\n")
    (tmp_path / "b.csv").write_text("My walk\r\n\r\nSide;Event;Time (s)\r\nL;hs;1,26\r\nLeft;TO;2,5\r\n", "utf-16")
    status, out, _ = cli("score", "a.csv", "b.csv", "--json")
    assert (status, json.loads(out)["HS"]["mae_ms"], json.loads(out)["TO"]["f1"]) == (0, pytest.approx(10), 1)
    (tmp_path / "b.csv").write_text("time_s,event\n1,HS\nsoon,TO\n")
    assert cli("score", "a.csv", "b.csv")[::2] == (
        1,
        "b.csv: row 3, column time_s: 'soon' is not a number. Correct it or leave it empty.\n",
    )


def test_the_tolerance_is_65_ms_and_the_curve_tells_precision_from_recall():
    hs = gaitbench.score(reference=events(HS=[1, 2]), detected=events(HS=[1.065, 2.066, 5, 6]))["HS"]
    assert hs["n_hits"] == 1
    assert (hs["curve"]["precision"][5:7], hs["curve"]["recall"][5:7]) == ([0, 0.5], [0, 1])


def test_only_a_hit_may_straddle_the_mask():
    rows = table([1.95, 3.04], [2.04, 2.95], trusted=lambda t: (t < 2) | (t > 2.9) & (t < 3))
    np.testing.assert_allclose(rows[["reference_s", "detected_s"]], [[1.95, np.nan], [np.nan, 2.95]])


def test_no_stride_spans_a_masked_stretch_or_two_recordings():
    times = np.arange(1.0, 8)
    assert event_scores(table(times, times, trusted=lambda t: t != 4), ["HS"])["stride"]["n"] == 4
    two = pd.concat([table([1, 2], [1, 2], recording="a"), table([3, 4], [3, 4], recording="b")])
    assert event_scores(two, ["HS"])["stride"]["n"] == 2


def test_each_subject_is_scored_on_their_own_hits():
    both = pd.concat([table([1, 2], [1.02, 2.09], subject="a"), table([1], [1, 3], subject="b", recording="b")])
    a, b = (own["HS"] for own in subject_scores(both, ["HS"], ["a", "b"]).values())
    assert (a["counts"][:3], a["mae_ms"], b["counts"][:3], b["mae_ms"]) == ([2, 2, 1], pytest.approx(20), [1, 2, 1], 0)


def test_an_interval_covers_95_percent_and_belongs_to_its_own_score():
    each = np.random.default_rng(0).normal(size=(200, 1))
    expected = each.mean() + np.array([-1.96, 1.96]) * each.std() / 200**0.5
    assert bootstrap_interval(each, np.ravel) == pytest.approx(expected, abs=0.01)
    both = pd.concat([table([1], [1.045], subject="a"), table([1], [1.025], subject="b", recording="b")])
    hs = event_scores(both, ["HS"])["HS"]
    assert (hs["f1_ci"], hs["f1_area_ci"]) == ([1, 1], [0.6, 0.8])


def test_a_p_value_is_never_zero_or_over_one():
    assert 0 < paired_permutation_p(np.ones(40)) < 1e-4
    assert holm([0.6, 0.7]) == [1, 1]


def test_signal_scores_are_means_over_recordings_and_nrmse_is_over_the_range():
    metric = MeanScores()
    for r2 in (0.0, 0.9, np.nan, 0.9):
        metric.update({"r2": r2})
    assert metric.compute() == pytest.approx({"r2": 0.6})
    force = force_scores(reference=np.array([-1.0, 1]), predicted=np.array([-0.5, 1.5]), cycle=np.zeros(2))
    assert force["nrmse"] == 0.25
