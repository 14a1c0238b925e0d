"""`gaitbench.read`, the door to the readers."""

import subprocess
import sys

import pytest

import gaitbench
from tests.support.sensor_files import SAME_WALK, write

PRINT_HEAVY_IMPORTS = """
import sys
import gaitbench
gaitbench.read(sys.argv[1])
print({"pandas", "pyarrow", "scipy", "torch", "numba", "matplotlib"} & set(sys.modules))
"""


def test_a_small_file_needs_no_heavy_import(tmp_path):
    path = write(tmp_path, SAME_WALK["iso"])
    printed = subprocess.check_output([sys.executable, "-c", PRINT_HEAVY_IMPORTS, path], text=True)
    assert printed.strip() == "set()"


@pytest.mark.filterwarnings("ignore::gaitbench.errors.InputWarning")
def test_axes_auto_leaves_them_as_the_file_has_them(tmp_path):
    recording = gaitbench.read(write(tmp_path, SAME_WALK["unstated SI"]), axes="auto")
    assert recording.channels[0] == "acc_x"
