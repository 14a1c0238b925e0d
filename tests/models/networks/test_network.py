"""What a network refuses."""

import pytest

from gaitbench.errors import InputError
from tests.support.fits import trained
from tests.support.small_models import small

pytestmark = pytest.mark.slow


def test_a_recording_shorter_than_the_window_is_refused():
    detector, fold = trained(*small("mlp"), "model.window=80")
    with pytest.raises(InputError, match=r"its 70 samples .* 0\.80 s window"):
        detector.predict(fold.test[0].cut(0, 70))


def test_a_loss_gone_nan_is_no_score():
    with pytest.raises(InputError, match=r"loss became NaN.*learning_rate"):
        trained("model=mlp", "budget=quick", "model.learning_rate=1e30")
