"""Files are written as the user's system would have them."""

import os

import pytest

from gaitbench.errors import InputError
from gaitbench.files import atomic, refuse_overwrite, remove_half_written
from tests.support.fits import trained
from tests.support.permissions import modes_in, needs_file_modes, umask


@pytest.mark.slow
@needs_file_modes
def test_a_detector_follows_the_umask(tmp_path):
    detector, _ = trained()
    with umask(0o027):
        detector.save(tmp_path / "d.safetensors")
    assert modes_in(tmp_path) == [0o640]


def test_only_our_own_half_written_files_are_removed(tmp_path):
    users = tmp_path / ".202401311200.csv"
    users.touch()
    with atomic(tmp_path / "table.csv") as temporary:
        temporary.touch()
        remove_half_written(tmp_path)
        assert list(tmp_path.iterdir()) == [users]
        temporary.touch()


@needs_file_modes
def test_a_pipe_is_not_replaced_by_a_file(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="a device"):
        refuse_overwrite(tmp_path / "pipe", overwrite=True)


def test_a_refusal_names_every_file_that_would_be_replaced(tmp_path):
    for name in ("a.c", "b.c"):
        (tmp_path / name).touch()
    with pytest.raises(InputError, match=r"a\.c: already exists, and so does .*b\.c\. "):
        refuse_overwrite(tmp_path / "a.c", tmp_path / "b.c", tmp_path / "c.c", overwrite=False)
