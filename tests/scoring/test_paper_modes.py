"""The papers' own metrics."""

import pytest

from gaitbench.scoring.paper_modes import paper_scores
from tests.support.heel_strikes import matched


def test_paper_modes_by_hand():
    scores = paper_scores(matched([1, 2, 3], [1.02, 2.02, 3.32, 9]), ["HS"])["HS"]
    assert scores["chiasson_poirier_mae_ms"] == pytest.approx(100)
    assert scores["bach_mae_ms"] == pytest.approx(20)
    assert scores["arshad_accuracy"] == pytest.approx([0] + [2 / 3] * 5)
