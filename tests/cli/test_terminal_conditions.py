"""The lines on rest and on outside cohorts that a fit prints beside F1."""

import pytest

from gaitbench.cli.terminal import print_result
from tests.support.everyday_result import result_with_conditions


@pytest.fixture
def printed_lines(capsys):
    print_result(result_with_conditions())
    return capsys.readouterr().out.splitlines()


def test_false_heel_strikes_at_rest_are_printed(printed_lines):
    assert "False heel strikes an hour at rest: 26 (home, 30.0 min)" in printed_lines


def test_outside_cohorts_are_printed(printed_lines):
    assert "Outside, clinic (HS F1 at 65 ms / at 250 ms, any side): MS – / 0.95" in printed_lines
