"""Running the command as a user does."""

import os
import subprocess
import sys


def process(*arguments, env=None, **options):
    """The real command, in a fresh process."""
    command = [sys.executable, "-m", "gaitbench", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | (env or {}), timeout=400, **options)
