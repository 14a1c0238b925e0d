"""Files are written as the user's system would have them."""

import pytest

from tests.support.fits import trained
from tests.support.permissions import modes_in, needs_file_modes, umask


@pytest.mark.slow
@needs_file_modes
def test_a_detector_follows_the_umask(tmp_path):
    detector, _ = trained()
    with umask(0o027):
        detector.save(tmp_path / "d.safetensors")
    assert modes_in(tmp_path) == [0o640]
