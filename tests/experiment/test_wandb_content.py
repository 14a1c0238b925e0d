"""The tables that W&B is given."""

from gaitbench.experiment.tracking import tables_and_figures
from tests.support.everyday_result import result_with_conditions


def test_a_score_that_a_condition_lacks_is_an_empty_cell():
    table = tables_and_figures(result_with_conditions(), [])["conditions"]
    assert table.get_column("false_per_hour") == [7.0, 26.0, None, None]
