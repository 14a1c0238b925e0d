"""A sensor file that is wrong or ambiguous is refused, and following the message's advice reads it."""

import argparse
import shlex
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest

import gaitbench
from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import InputError
from gaitbench.readers.read import read_file
from tests.support.sensor_files import (
    ACC,
    G_AND_DEGREES,
    LIGHT_BUTTON_TEMPERATURE,
    NATIVE,
    TEXT,
    WALK,
    WITHOUT_TIME,
    csv_of,
    named,
    scaled,
    timed,
    write,
)

pytestmark = pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")

ROW_NUMBERS = np.arange(800)
MISLABELLED_AS_SI = G_AND_DEGREES.to_csv(index=False)  # The native headings promise m/s² and rad/s.
WRONG_RATE_IN_HEADER = f"Sample rate: 50\n{TEXT}"
CLOCK_THAT_RESTARTS = timed("time_s", WALK.times_s % 4)


def with_a_jump_of_years():
    return timed("time_s", np.where(WALK.times_s > 7, WALK.times_s + 1e8, WALK.times_s))


def nearly_still():
    """It reads a steady 1 g, and turns too little for the gyroscope's unit to show."""
    return named(scaled(NATIVE, acc=0, gyr=0.01).assign(acc_v=1.0), "t", "a{0}", "g{0}")


# Each has a file, the options that it is read with, and a pattern for the message.
REFUSALS = {
    "no rate": (WITHOUT_TIME, {}, "no time column and no sampling rate in the header. Pass --rate"),
    "row numbers for a clock": (timed("time", ROW_NUMBERS), {}, "no clear unit. Pass --time-unit or --rate"),
    "one coarse step": (timed("time_s", ROW_NUMBERS // 500), {}, "too coarse"),
    "a clock that restarts": (CLOCK_THAT_RESTARTS, {}, "jumps back"),
    "a jump of years": (with_a_jump_of_years(), {}, "days for 800 samples"),
    "a wrong header": (WRONG_RATE_IN_HEADER, {}, "header says 50 Hz"),
    "rad/s as deg/s": (TEXT, {"gyr_unit": "deg/s"}, r"gyr_ap, gyr_ml, gyr_v range from -\d.* implausible in deg/s"),
    "g as m/s2": (MISLABELLED_AS_SI, {}, "acc_ap, acc_ml, acc_v range from .* not gravity in m/s2"),
    "deg/s as rad/s": (MISLABELLED_AS_SI, {"acc_unit": "g"}, "implausible in rad/s"),
    "too still to tell the unit": (nearly_still(), {}, "could be rad/s or deg/s"),
    "an unknown scale": (named(scaled(NATIVE, acc=417, gyr=417), "t", "a{0}", "g{0}"), {}, "--acc-unit"),
    "a missing axis": (NATIVE.drop(columns="gyr_v").to_csv(index=False), {}, "no v axis"),
    "text in a number": (TEXT.replace("\n3.000000,", "\n3.000000,oops"), {}, "row 302, column acc_ap: 'oops"),
    "an unknown column": (TEXT, {"columns": "1,2,nine"}, "no one column called 'nine'"),
    "too high a rate": (TEXT, {"rate_hz": 1e6}, "outside the limits of 5 to 10,000 Hz"),
    "too many columns": ("1," * 3000, {}, "over the limit of 2,000"),
    "empty": ("", {}, "is empty"),
    "binary": (bytes(range(256)) * 9, {}, "is not text"),
}


@pytest.mark.parametrize("fault", REFUSALS)
def test_what_is_wrong_or_ambiguous_is_refused(fault, tmp_path):
    content, options, message = REFUSALS[fault]
    with pytest.raises(InputError, match=rf"walk\.csv: .*{message}"):
        gaitbench.read(write(tmp_path, content), **options)


class Advice(NamedTuple):
    """What a refusal must say, and the flags that a user who follows it would add."""

    said: str
    flags: str


def raw_counts():
    return scaled(G_AND_DEGREES, acc=2048, gyr=16.4).round(dict.fromkeys(WALK.channels, 0))


def beside_a_magnetometer():
    field = 50 * ACC / np.linalg.norm(ACC, axis=1)[:, None]
    return csv_of(None, WALK.times_s, ACC, field)


def two_devices_taking_turns(heading):
    """Device "a" has the walk, and "b" is turned the other way."""
    turned = NATIVE * [1, -1, -1, 1, -1, -1, 1]
    rows = pd.concat([NATIVE.assign(device="a"), turned.assign(device="b")]).sort_index(kind="stable")
    return rows.rename(columns={"device": heading}).to_csv(index=False)


def with_a_second_device_late():
    """Device "b" first appears below the thousand rows by which a table is judged."""
    padding = NATIVE.iloc[[-1] * 300]
    return pd.concat([NATIVE.assign(mac="a"), padding.assign(mac="a"), NATIVE.assign(mac="b")]).to_csv(index=False)


GIVE_THE_RATE = Advice("--rate", "--rate 100")
GIVE_THE_COLUMNS = Advice("--columns", "--columns 2,3,4")
# Each has a file, and the advice that its refusals must give in turn.
CURABLE = {
    "no rate": (WITHOUT_TIME, [Advice("--rate 100", "--rate 100")]),
    "row numbers for a clock": (timed("time", ROW_NUMBERS), [GIVE_THE_RATE]),
    "a crystal's ticks": (timed("time", ROW_NUMBERS), [Advice("--time-unit", "--time-unit s/100")]),
    "one coarse step": (timed("time_s", ROW_NUMBERS // 500 * 5), [GIVE_THE_RATE]),
    "a wrong header": (WRONG_RATE_IN_HEADER, [GIVE_THE_RATE]),
    "a clock that restarts": (
        CLOCK_THAT_RESTARTS,
        [Advice("--time-column none with --rate", "--time-column none --rate 100")],
    ),
    "a wrong unit": (
        MISLABELLED_AS_SI,
        [Advice("--acc-unit g", "--acc-unit g"), Advice("--gyr-unit deg/s", "--gyr-unit deg/s")],
    ),
    "an unknown unit": (named(NATIVE, "t", "acc {0} (furlongs)", "gyr {0}"), [Advice("--acc-unit", "--acc-unit m/s2")]),
    "counts": (
        named(raw_counts(), "t", "a{0}", "g{0}"),
        [Advice("--acc-unit", "--acc-unit g/2048"), Advice("--gyr-unit", "--gyr-unit deg/s/16.4")],
    ),
    "counts by name": (
        named(raw_counts(), "t", "a{0} (LSB)", "g{0} (LSB)"),
        [Advice("--acc-unit", "--acc-unit 0.48828mg"), Advice("--gyr-unit", "--gyr-unit 0.060976*dps")],
    ),
    "light and temperature": (csv_of(None, WALK.times_s, ACC, LIGHT_BUTTON_TEMPERATURE), [GIVE_THE_COLUMNS]),
    "a magnetometer": (beside_a_magnetometer(), [GIVE_THE_COLUMNS]),
    "many columns": (
        csv_of(None, WALK.times_s, ACC, LIGHT_BUTTON_TEMPERATURE[:, 0]),
        [Advice("--columns 2,3,4", "--columns 2,3,4")],
    ),
    "unknown headings": (
        csv_of(["t", "one", "two", "three"], WALK.times_s, ACC),
        [Advice("--columns", "--columns one,two,three")],
    ),
    "two devices": (two_devices_taking_turns("DeviceName"), [Advice("--sensor with one of: 'a', 'b'", "--sensor a")]),
    "two devices, unannounced": (two_devices_taking_turns("unit"), [Advice("--sensor", "--sensor a")]),
    "a second device, late": (with_a_second_device_late(), [Advice("--sensor with one of: 'a', 'b'", "--sensor b")]),
}


def options_from(flags):
    parser = argparse.ArgumentParser()
    add_file_options(parser)
    return file_options(parser.parse_args(flags))


@pytest.mark.parametrize("fault", CURABLE)
def test_following_a_refusal_reaches_the_walk(fault, cli, tmp_path):
    content, advice_in_turn = CURABLE[fault]
    path = write(tmp_path, content)
    flags = []
    for advice in advice_in_turn:
        status, _, err = cli("inspect", path, *flags)
        assert status == 1
        assert advice.said in err
        flags += shlex.split(advice.flags)
    recording = read_file(path, options_from(flags)).recording
    np.testing.assert_allclose(recording.signals, WALK.signals[:, : len(recording.channels)], atol=4e-3)
