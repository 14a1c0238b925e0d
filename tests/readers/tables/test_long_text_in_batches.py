"""A long text file is parsed in batches by Arrow, and must read just as a short one does."""

import numpy as np
import pandas as pd
import pytest

from gaitbench.errors import InputError
from gaitbench.readers.read import Options, read_file
from gaitbench.readers.tables import arrow_csv, body
from tests.support.sensor_files import NATIVE, SAME_WALK, TEXT, WALK, write

MESSY = {
    "missing and blank": TEXT.replace("\n3.000000,", "\n,,,,,,\n\n2.995,,NaN,-, ,inf,1e40\n3.000000,"),
    "no clock, blank rows": SAME_WALK["rate in the preamble"].replace("\n-", "\n,,,,,\n-", 3),
    "cut short": TEXT[:-30],
    "devices": pd.concat([NATIVE.assign(device="a"), NATIVE.assign(device="bb", acc_ml=0)]).sort_index().to_csv(),
}
CONTENTS = SAME_WALK | MESSY


def use_small_batches(monkeypatch):
    """Make the 8 s walk count as a long file."""
    monkeypatch.setattr(body, "BATCH_CHARACTERS", 5000)


def watch_arrow(monkeypatch):
    """Return a list that will say of each batch whether Arrow parsed it, or left it to the plain parser."""
    parse = arrow_csv.parse
    parsed_by_arrow = []

    def watched_parse(*arguments):
        result = parse(*arguments)
        parsed_by_arrow.append(result is not None)
        return result

    monkeypatch.setattr(arrow_csv, "parse", watched_parse)
    return parsed_by_arrow


@pytest.mark.parametrize("way", CONTENTS)
def test_arrow_reads_what_the_plain_parser_reads(way, tmp_path, monkeypatch):
    path = write(tmp_path, CONTENTS[way])
    options = Options(sensor="bb" if way == "devices" else None)
    plain = read_file(path, options)

    use_small_batches(monkeypatch)
    parsed_by_arrow = watch_arrow(monkeypatch)
    shares_done = []
    batched = read_file(path, options, progress=lambda text, done, total: shares_done.append(done / total))

    assert sum(parsed_by_arrow) > len(parsed_by_arrow) / 2
    np.testing.assert_array_equal(batched.recording.signals, plain.recording.signals)
    assert batched.report == plain.report
    assert shares_done == sorted(shares_done)
    assert 0 < shares_done[0] < 1
    assert shares_done[-1] == 1


def test_a_fault_in_a_late_batch_names_its_row(tmp_path, monkeypatch):
    use_small_batches(monkeypatch)
    path = write(tmp_path, TEXT.replace("\n7.000000,", "\n7.000000,oops"))
    with pytest.raises(InputError, match="row 702, column acc_ap"):
        read_file(path, Options())


@pytest.mark.parametrize("is_long", [False, True])
@pytest.mark.parametrize("rows", [[700], [300, 320], [300, 700]])
def test_notes_that_open_a_quotation_swallow_no_rows(rows, is_long, tmp_path, monkeypatch):
    if is_long:
        use_small_batches(monkeypatch)
    notes = np.where(np.isin(np.arange(800), rows), "QUOTEturn", "")
    text = NATIVE.assign(note=notes).to_csv(index=False).replace("QUOTE", '"')
    reading = read_file(write(tmp_path, text), Options())
    assert reading.report["n_samples"] == 800
    np.testing.assert_allclose(reading.recording.signals, WALK.signals, atol=2e-5)
