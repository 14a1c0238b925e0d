"""The manifest's rows: people's names, options for the reader, and the wording of faults."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.errors import InputError
from tests.support.manifests import load_folder, load_rows
from tests.support.sensor_files import G_AND_DEGREES, NATIVE, WALK, named, write

# In g and deg/s, with no clock.
BARE_WALK = G_AND_DEGREES.iloc[:, 1:].to_csv(index=False)


@pytest.mark.parametrize("other", ["144.00", "0144", "1.44E+02", '"144,0"'])
def test_one_number_in_two_spellings_is_refused(other, tmp_path):
    write(tmp_path, f"file,subject,site\na.csv,144,foot\nb.csv,14.4,foot\nc.csv,{other},foot", "recordings.csv")
    with pytest.raises(InputError, match=r"subjects '144' and .* look like one person"):
        load_folder(tmp_path)


@pytest.mark.parametrize(
    ("columns", "row", "message"),
    [
        ("events,rest", "walk.csv,events.csv,2-5", "rest `rest 2-5` holds no steps, but the reference has"),
        ("rest", "walk.csv,sitting 20-30", "lies outside the recording"),
        ("rest", "walk.csv,1-4; lying 3-5", "overlap"),
        ("rest", "walk.csv,5-2", "rest has '5-2'"),
        ("rest", "walk.csv,sitting 1-2 4-5", "rest has 'sitting 1-2 4-5'"),
        ("events,axes", "walk.csv,events.csv,auto", "only predict and study work axes out"),
        ("events", "bare.csv,events.csv", "--rate 100 .--rate is the manifest's rate_hz"),
        ("events,rate_hz", "bare.csv,events.csv,100", "--acc-unit g.*--acc-unit is the manifest's acc_unit"),
    ],
)
def test_a_faulty_row_is_named_in_the_manifests_words(columns, row, message, tmp_path):
    with pytest.raises(InputError, match=f"row 2.*{message}"):
        load_rows(tmp_path, columns, row, bare=BARE_WALK)


@pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
def test_a_row_takes_a_second_file_and_an_iphones_sign(tmp_path):
    inverted = NATIVE * [1, -1, -1, -1, 1, 1, 1]
    table = pd.read_csv(write(tmp_path, named(inverted, "t", "a{0}", "g{0}")))
    (walk,) = load_rows(
        tmp_path,
        "events,gyroscope,invert_acc,axes",
        "one.csv,events.csv,two.csv,yes,ap=x;ml=y;v=z",
        one=table[["t", "ax", "ay", "az"]].to_csv(index=False),
        two=table[["t", "gx", "gy", "gz"]].to_csv(index=False),
    )
    np.testing.assert_allclose(walk.signals, WALK.signals, atol=1e-5)
