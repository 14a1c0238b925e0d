"""The comparison of a track's two named models."""

import numpy as np
import pytest

from gaitbench.leaderboard.contrasts import contrasts
from tests.support.boards import track_board


@pytest.mark.parametrize(
    ("gaps", "verdict"),
    [
        ([0.03] * 12, "esn ahead"),
        ([-0.03] * 12, "tcn ahead"),
        ([-0.005] * 12, "equivalent"),
        ([0.04, -0.05] * 6, "unresolved"),
        ([-0.3] * 5, "untested"),
    ],
)
def test_the_contrast_is_the_named_pair_whoever_leads(gaps, verdict):
    (contrast,) = contrasts([track_board(gaps)])
    assert contrast.verdict == verdict
    assert contrast.texts["difference"].split()[0] == f"{np.mean(gaps):+.3f}"


def test_six_people_can_settle_one_contrast():
    (contrast,) = contrasts([track_board([0.03] * 6)])
    assert contrast.p_holm == 1 / 32
    assert contrast.verdict == "esn ahead"


def test_contrasts_are_corrected_together():
    six_people = track_board([0.03] * 6)
    lacks_a_named_model = track_board([0], name="x")
    found = contrasts([six_people, six_people, lacks_a_named_model])
    assert [contrast.p_holm for contrast in found] == [1 / 16, 1 / 16]
    assert [contrast.verdict for contrast in found] == ["unresolved", "unresolved"]
