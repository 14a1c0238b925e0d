"""Where a slowed clip spends its extra time."""

import numpy as np

from tests.support.spiky_walk import draw_clips, spiky_walk


def test_slow_clips_spend_the_time_on_the_ground():
    (clip,) = draw_clips([spiky_walk()], seconds=1, seed=1, tempo=(3, 3))
    strikes_s = clip.events["HS", "left"]
    first_off_s = clip.events["TO", "left"][0]
    swing_s = strikes_s[strikes_s > first_off_s][0] - first_off_s
    stride_s = np.median(np.diff(strikes_s))
    assert swing_s / stride_s < 0.38  # the share that swing has in the walk itself
