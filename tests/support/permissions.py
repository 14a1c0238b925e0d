"""Checking that new files follow the user's umask."""

import os
from contextlib import contextmanager

import pytest

needs_file_modes = pytest.mark.skipif(os.name != "posix", reason="needs file modes")


@contextmanager
def umask(mask):
    """Set this process's umask for the length of the block."""
    before = os.umask(mask)
    try:
        yield
    finally:
        os.umask(before)


def modes_in(folder):
    """Return the permission bits of each file in a folder."""
    return [path.stat().st_mode & 0o777 for path in folder.iterdir()]
