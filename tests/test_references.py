"""A user's references: switches, clocks, rest, and what `score` says of a poor match."""

import warnings

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.datasets import folder
from gaitbench.datasets.example import event_csv
from gaitbench.errors import InputError, InputWarning
from gaitbench.readers.labels.events import read_events
from gaitbench.reference.switches import switch_events
from tests.support.sensor_files import G_AND_DEGREES, NATIVE, STAMPS, TEXT, WALK, named, timed, write

STRIKES_S = WALK.events["HS", "left"]
LYING = pd.DataFrame(
    np.random.default_rng(0).normal([0, -3, 0, -9.3, 0, 0, 0], 0.02, (2000, 7)), columns=NATIVE.columns
)


def load(root, columns, *rows, **files):
    for name, content in ({"walk": TEXT, "events": event_csv(WALK)} | files).items():
        write(root, content, f"{name}.csv")
    lines = [f"subject,site,side,file,{columns}", *(f"p{i},foot,left,{row}" for i, row in enumerate(rows))]
    write(root, "\n".join(lines), "recordings.csv")
    return folder.load(root=str(root), site=None)


def test_swaying_while_standing_is_no_step():
    phase, sway = np.arange(500) % 100, np.sin(np.arange(1000) / 30)
    heel, toe = 1.0 * ((phase >= 40) & (phase < 75)), 1.0 * (phase >= 60)
    rocking = [np.clip(0.4 + sign * 0.5 * sway, 0, 1) for sign in (1, -1)]
    shifting = 0.4 + 0.27 * sway  # onto the other leg, but never off the ground
    found = switch_events(
        *(np.r_[own, rock, shifting, own] for own, rock in zip((heel, toe), rocking, strict=True)), 100
    )
    assert found["HS"].tolist() == pytest.approx([0.4, 1.4, 2.4, 3.4, 4.4, 25.4, 26.4, 27.4, 28.4, 29.4])
    assert found["TO"].tolist() == pytest.approx([1, 2, 3, 4, 25, 26, 27, 28, 29])
    assert len(found["HO"]) == len(found["TP"]) == 9


@pytest.mark.parametrize("start_s", [0.2, 2, 1.7e9])
def test_events_on_the_signals_clock(start_s, tmp_path):
    files = {
        "walk": pd.concat([NATIVE, NATIVE.assign(time_s=WALK.times_s + 8)])
        .eval(f"time_s = time_s + {start_s}")
        .to_csv(index=False),
        "events": pd.DataFrame({"time_s": STRIKES_S + start_s, "event": "HS"}).to_csv(index=False),
    }
    (walk,) = load(
        tmp_path,
        "events,events_clock,end_s,rest",
        f"walk.csv,events.csv,signal,{start_s + 8},{start_s + 10}-{start_s + 12}",
        **files,
    )
    np.testing.assert_allclose(walk.events["HS", "left"], STRIKES_S, atol=1e-5)
    assert (walk.rest["rest"].tolist(), walk.mask.sum()) == ([[10, 12]], 1001)
    expectation = (
        pytest.raises(InputError, match="Set events_clock to signal")
        if start_s > 8
        else pytest.warns(InputWarning, match=f"{start_s} s off")
    )
    with expectation:
        load(tmp_path, "events", "walk.csv,events.csv", **files)


def test_events_as_dates_and_times(tmp_path):
    stamps = STAMPS[0] + pd.to_timedelta(STRIKES_S, "s")
    files = {"walk": timed("time", STAMPS), "events": "time_s\tevent\n" + "".join(f"{t}\tHS\n" for t in stamps)}
    (walk,) = load(tmp_path, "events,events_clock", "walk.csv,events.csv,signal", **files)
    np.testing.assert_allclose(walk.events["HS", "left"], STRIKES_S, atol=1e-4)


def test_an_event_file_as_a_spreadsheet_saves_it(tmp_path):
    table = read_events(
        write(tmp_path, "time_s\tevent\trecording\n0.5 s\tHS\tJose\u0301\u00a01\n1.5\tTO\tJos\u00e9 1\n")
    )
    assert (table["time_s"].tolist(), set(table["recording"])) == ([0.5, 1.5], {"Jos\u00e9 1"})


@pytest.mark.parametrize("other", ["144.00", "0144", "1.44E+02", '"144,0"'])
def test_one_number_in_two_spellings_is_refused(other, tmp_path):
    write(tmp_path, f"file,subject,site\na.csv,144,foot\nb.csv,14.4,foot\nc.csv,{other},foot", "recordings.csv")
    with pytest.raises(InputError, match=r"subjects '144' and .* look like one person"):
        folder.load(root=str(tmp_path), site=None)


def test_rest_in_a_manifest(tmp_path):
    def clocked(*parts):
        return pd.concat(parts).assign(time_s=lambda table: np.arange(len(table)) / 100).to_csv(index=False)

    both, lying, part, _ = load(
        tmp_path,
        "events,end_s,rest",
        "both.csv,events.csv,8,Lying down 9-20; 21.5 - 99",
        "lying.csv,,,all",
        "part.csv,,,lying 1-3",
        "walk.csv,events.csv,,",
        both=clocked(NATIVE, LYING),
        lying=clocked(LYING),
        part=clocked(LYING[1:]),
    )
    assert {name: spans.tolist() for name, spans in both.rest.items()} == {
        "lying down": [[9, 20]],
        "rest": [[21.5, 28]],
    }
    assert both.trusted(np.array([4, 8.5, 10, 21, 25])).tolist() == [True, False, True, False, True]
    assert (lying.only_rest, lying.mask.all(), set(lying.events)) == (True, True, {("HS", "left"), ("TO", "left")})
    assert np.flatnonzero(part.mask).tolist() == list(range(100, 300))
    assert set(load(tmp_path, "rest", "lying.csv,sitting all")[0].events) == {("HS", "left"), ("TO", "left")}


@pytest.mark.parametrize(
    ("columns", "row", "message"),
    [
        ("events,rest", "walk.csv,events.csv,2-5", "rest `rest 2-5` holds no steps, but the reference has"),
        ("rest", "walk.csv,sitting 20-30", "lies outside the recording"),
        ("rest", "walk.csv,1-4; lying 3-5", "overlap"),
        ("rest", "walk.csv,5-2", "rest has '5-2'"),
        ("rest", "walk.csv,sitting 1-2 4-5", "rest has 'sitting 1-2 4-5'"),
        ("events,axes", "walk.csv,events.csv,auto", "only predict works axes out"),
        ("events", "bare.csv,events.csv", "Give the manifest's rate_hz, for example rate_hz 100"),
        ("events,rate_hz", "bare.csv,events.csv,100", "Give the manifest's acc_unit g"),
    ],
)
def test_a_faulty_row_is_named_in_the_manifests_own_words(columns, row, message, tmp_path):
    with pytest.raises(InputError, match=f"row 2.*{message}") as caught:
        load(tmp_path, columns, row, bare=G_AND_DEGREES.iloc[:, 1:].to_csv(index=False))
    assert " --" not in str(caught.value)


@pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
def test_a_row_takes_a_second_file_and_an_iphones_sign(tmp_path):
    whole = pd.read_csv(write(tmp_path, named(NATIVE * [1, -1, -1, -1, 1, 1, 1], "t", "a{0}", "g{0}")))
    files = {"one": whole.iloc[:, :4].to_csv(index=False), "two": whole.iloc[:, [0, 4, 5, 6]].to_csv(index=False)}
    (walk,) = load(
        tmp_path, "events,gyroscope,invert_acc,axes", "one.csv,events.csv,two.csv,yes,ap=x;ml=y;v=z", **files
    )
    np.testing.assert_allclose(walk.signals, WALK.signals, atol=1e-5)


def steps(seed):
    times_s = np.cumsum(np.random.default_rng(seed).normal(0.55, 0.015, 100))
    return pd.DataFrame({"time_s": times_s, "event": "HS", "side": ["left", "right"] * 50})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("time_s = time_s + 0.6", r"reference seems to be 0\.600 s later than detected.* 0\.00 .* would be 1\.00"),
        ("time_s = time_s - 2", r"2\.000 s earlier"),
        ("time_s = time_s + 1700000000", r"1700000000\.000 s later"),
        ("time_s = time_s * 1000", r"reference seem to be in milliseconds, not seconds\. "),
        ("time_s = time_s * 128", "samples at 128 Hz"),
        ("time_s = time_s * 1000 + 5000", r"milliseconds, not seconds, and then .* 5\.000 s later"),
    ],
)
def test_score_names_the_lag_or_unit_and_does_not_apply_it(change, message):
    with pytest.warns(InputWarning, match=message):
        assert gaitbench.score(reference=steps(0).eval(change), detected=steps(0))["HS"]["f1"] < 0.75


def test_score_names_swapped_sides_and_excuses_no_poor_detector():
    with pytest.warns(InputWarning, match="left and right seem swapped"):
        gaitbench.score(reference=steps(0), detected=steps(0).assign(side=["right", "left"] * 50))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for seed in range(5):
            rough = steps(0).assign(
                time_s=lambda t, seed=seed: t["time_s"] + np.random.default_rng(seed).normal(0, 0.15, 100)
            )
            gaitbench.score(reference=steps(0), detected=rough)
