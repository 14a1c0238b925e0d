"""Compiling a detector's C export, and running it on a recording."""

import subprocess
from io import StringIO

import numpy as np
import pandas as pd

from gaitbench.datasets.example import signal_csv
from gaitbench.deploy.c_export import to_c

STRICT_FLAGS = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O2"]


def compiled(detector, folder, main="example.c"):
    """Export the detector into `folder`, link it with the C file `main`, and return the program's path."""
    for name, text in to_c(detector).files.items():
        (folder / name).write_text(text)
    subprocess.run(["cc", *STRICT_FLAGS, "-I.", "detector.c", main, "-lm", "-o", "example"], cwd=folder, check=True)
    return folder / "example"


def run_example(program, recording):
    """Give the recording to a compiled `example.c`, and return the finished process."""
    return subprocess.run([program, recording.side], input=signal_csv(recording), capture_output=True, text=True)


def assert_c_gives_the_python_events(detector, recording, folder):
    """Assert that the two agree to within a sample. Return what the C program wrote to standard error."""
    process = run_example(compiled(detector, folder), recording)
    assert process.returncode == 0, process.stderr
    order = ["event", "side", "time_s"]
    in_c = pd.read_csv(StringIO(process.stdout)).sort_values(order)
    in_python = detector.decode(recording, detector.outputs([recording])[0]).sort_values(order)
    assert len(in_python) > 10, "there are too few events to compare"
    np.testing.assert_equal(in_c["event"].tolist(), in_python["event"].tolist())
    np.testing.assert_equal(in_c["side"].tolist(), in_python["side"].tolist())
    np.testing.assert_allclose(in_c["time_s"], in_python["time_s"], atol=1.001 / recording.rate_hz)
    return process.stderr
