"""The figures that a run saves."""

import pytest

from tests.support.fits import SMALL
from tests.support.small_models import small


@pytest.mark.slow
def test_attention_is_plotted(cli, tmp_path):
    assert cli("fit", *SMALL, *small("cnn_bigru_att"), "out=run").status == 0
    assert (tmp_path / "run/attention.png").read_bytes().startswith(b"\x89PNG")
