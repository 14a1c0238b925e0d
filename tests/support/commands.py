"""Running the command as a user does."""

import os
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from io import StringIO
from typing import NamedTuple

COMMAND = [sys.executable, "-m", "gaitbench"]


class Finished(NamedTuple):
    """A command's exit status, standard output and standard error."""

    status: int
    out: str
    err: str


def process(*arguments, env=None, **options):
    """Run the real command in a fresh process, with `env` added to its environment, and wait for it to end."""
    command = [*COMMAND, *map(str, arguments)]
    environment = os.environ | (env or {})
    return subprocess.run(command, capture_output=True, text=True, env=environment, timeout=400, **options)


def exit_status(*arguments):
    """Run the command in this process, and return its exit status."""
    from gaitbench.cli.main import main

    try:
        return main([str(argument) for argument in arguments])
    except SystemExit as stop:
        return stop.code


def run_in(folder, *arguments):
    """Run the command in this process, from `folder`. This is the `cli` fixture, for fixtures that tests share."""
    with chdir(folder), redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        status = exit_status(*arguments)
    return Finished(status, out.getvalue(), err.getvalue())
