"""The `gaitbench` command. Each subcommand's module is imported only when it runs."""

import argparse
import ctypes
import errno
import gc
import io
import os
import platform
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from gaitbench import __version__
from gaitbench.errors import InputError, InputWarning, printable

COMMANDS = {
    "fit": "train a model and score it on unseen people",
    "benchmark": "run a suite of fits, resumably",
    "sweep": "search settings with a W&B sweep file, with no server",
    "leaderboard": "rank the results in a folder",
    "enter": "make a result from events that were predicted elsewhere",
    "rescore": "score the events that results have kept, with no training",
    "inspect": "show how a sensor file is read",
    "predict": "find gait events in sensor files",
    "study": "analyse a folder of many people's recordings, resumably",
    "score": "score an event file against a reference",
    "agreement": "compare a detector's gait measures with a dataset's reference",
    "export": "write a detector as C or ONNX",
    "example": "write a small simulated dataset folder to copy from",
    "charc": "search reservoir settings with no gait data",
}
TRAINING_COMMANDS = ("fit", "benchmark", "sweep")

EXIT_FAILED = 1
EXIT_BAD_ARGUMENTS = 2
EXIT_INTERRUPTED = 130  # what shells report after Ctrl-C

# `key=value`, or `--key=value`, which is how a W&B agent writes an override by default.
_OVERRIDE = re.compile(r"--[\w.]+=|[^-].*=")


class _Parser(argparse.ArgumentParser):
    """An argument parser whose errors are one line, without the usage text."""

    def error(self, message: str) -> NoReturn:
        self.exit(EXIT_BAD_ARGUMENTS, f"{message}. See `{self.prog} --help`.\n")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the words after `gaitbench`, by default this process's, and return the exit status."""
    _print_in_utf8()
    arguments = list(sys.argv[1:] if argv is None else argv)
    name = _top_parser().parse_args(arguments[:1] or ["--help"]).command
    command = import_module(f"gaitbench.cli.{name}")
    parser = _Parser(
        f"gaitbench {name}", description=command.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    command.arguments(parser)
    options = _parse_options(parser, arguments[1:])
    if name in TRAINING_COMMANDS:
        keep_freed_memory()
    if name == "predict" and argv is None:  # A program that calls `main` keeps its own settings.
        _prepare_to_predict()
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", InputWarning)
        return _run_without_traceback(command, options)


def complain(error: object) -> None:
    """Print an error or a warning to standard error, as one line."""
    print(printable(str(error)), file=sys.stderr)


def keep_freed_memory(megabytes: int = 512) -> None:
    """Have glibc keep freed memory for reuse, which makes an LSTM's training step up to twice as quick.

    It would hand the LSTM's workspace back to the system after every step. Only commands call this, since a library
    must not change the allocator of the program that uses it.
    """
    if platform.libc_ver()[0] == "glibc":
        for setting in (-1, -3):  # M_TRIM_THRESHOLD and M_MMAP_THRESHOLD
            ctypes.CDLL(None).mallopt(setting, megabytes * 2**20)


def _prepare_to_predict() -> None:
    """Import what `predict` needs in a way that saves time and memory, and let it fork."""
    # pandas keeps text in Arrow, whose own allocator holds on to what is freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")  # or its idle threads spin, and slow the working ones
    keep_freed_memory(megabytes=16)
    # Modules are never garbage. So the collector need not search them as they load, nor later, nor at the exit.
    gc.disable()
    import_module("gaitbench.cli.predict_outputs")
    import_module("gaitbench.detector.forks").allow_forks()
    gc.freeze()
    gc.enable()


def _print_in_utf8() -> None:
    """Windows would write redirected output in cp1252, which lacks most names and some of our signs."""
    encoding = None if os.environ.get("PYTHONIOENCODING") else "utf-8"
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(encoding=encoding, errors="backslashreplace")


def _top_parser() -> _Parser:
    """Return the parser of the first word, which names the subcommand."""
    listing = "\n".join(f"  {name:12} {text}" for name, text in COMMANDS.items())
    parser = _Parser(
        "gaitbench",
        description=f"Benchmark and deploy gait detectors for wearable IMUs.\n\ncommands:\n{listing}",
        epilog="Start with: gaitbench fit model=esn",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"gaitbench {__version__}")
    parser.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="each has its own --help")
    return parser


def _parse_options(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    options, unknown = parser.parse_known_intermixed_args(arguments)
    takes_overrides = hasattr(options, "overrides")
    if takes_overrides and all(_OVERRIDE.match(word) for word in unknown):
        options.overrides = [word.removeprefix("--") for word in options.overrides + unknown]
    elif unknown:
        message = f"unrecognized arguments: {' '.join(unknown)}"
        if takes_overrides:
            message += ". Write key=value, which in a sweep file's command is ${args_no_hyphens}"
        parser.error(message)
    return argparse.Namespace(**{name: _expand_home(value) for name, value in vars(options).items()})


def _expand_home(value: Any) -> Any:
    """Expand the ~ of a path, or of each in a list. Shells leave it as it is after `=`, in quotes, and on Windows."""
    if isinstance(value, list):
        return [_expand_home(item) for item in value]
    if isinstance(value, Path):
        return Path(os.path.expanduser(value))
    return value


def _run_without_traceback(command: ModuleType, options: argparse.Namespace) -> int:
    """Run a subcommand and return its exit status. Only a bug in gaitbench ends in a traceback."""
    try:
        return command.run(options) or 0
    except InputError as error:
        complain(error)
    except MemoryError:
        complain("out of memory. Use a smaller model or less data.")
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python's last flush at exit would fail too, so it is sent nowhere.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        complain("interrupted. Run the same command again to resume.")
        return EXIT_INTERRUPTED
    except (OSError, RuntimeError) as error:
        # Before Python 3.13, `Path.resolve` turns a loop's OSError into a RuntimeError.
        cause = error if isinstance(error, OSError) else error.__context__
        if not isinstance(cause, OSError) or cause.errno != errno.ELOOP:
            raise
        complain(f"{cause.filename}: is a symbolic link that leads back to itself. Mend the link, or remove it.")
    return EXIT_FAILED


def _show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    """Print gaitbench's warnings as one line each, and drop those of libraries."""
    if issubclass(category, InputWarning):
        complain(f"warning: {message}")
