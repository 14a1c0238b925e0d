"""The `gaitbench` command. Each subcommand's module is imported only when it runs."""

import argparse
import os
import re
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from gaitbench import __version__
from gaitbench.cli.output_encoding import accept_any_text
from gaitbench.errors import InputError, InputWarning

COMMANDS = {
    "fit": "train a model and score it on unseen people",
    "benchmark": "run a suite of fits, resumably",
    "sweep": "search settings with a W&B sweep file, with no server",
    "leaderboard": "rank the results in a folder",
    "inspect": "show how a sensor file is read",
    "predict": "find gait events in sensor files",
    "score": "score an event file against a reference",
    "export": "write a detector as C or ONNX",
    "example": "write a small simulated dataset folder to copy from",
    "charc": "search reservoir settings with no gait data",
}
TRAINING = ("fit", "benchmark", "sweep")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{message}. See `{self.prog} --help`.\n")


def main(argv: Sequence[str] | None = None) -> int:
    accept_any_text()
    arguments = list(sys.argv[1:] if argv is None else argv)
    listing = "\n".join(f"  {name:12} {text}" for name, text in COMMANDS.items())
    top = _Parser(
        "gaitbench",
        description=f"Benchmark and deploy gait detectors for wearable IMUs.\n\ncommands:\n{listing}",
        epilog="Start with: gaitbench fit model=esn",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    top.add_argument("--version", action="version", version=f"gaitbench {__version__}")
    top.add_argument("command", choices=COMMANDS, metavar="COMMAND", help="each has its own --help")
    name = top.parse_args(arguments[:1] or ["--help"]).command
    command = import_module(f"gaitbench.cli.{name}")
    parser = _Parser(
        f"gaitbench {name}", description=command.__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    command.arguments(parser)
    options = _options(parser, arguments[1:])
    if name in TRAINING:
        from gaitbench.cli.allocator import keep_freed_memory

        keep_freed_memory()
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("default", InputWarning)
        try:
            return command.run(options) or 0
        except InputError as error:
            complain(error)
        except MemoryError:
            complain("out of memory. Use a smaller model or less data.")
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except KeyboardInterrupt:
            complain("interrupted. Run the same command again to resume.")
            return 130
    return 1


def _options(parser: argparse.ArgumentParser, arguments: list[str]) -> argparse.Namespace:
    options, unknown = parser.parse_known_intermixed_args(arguments)
    hint = ""
    if hasattr(options, "overrides"):
        # By default a W&B agent writes each override as --key=value.
        if all(re.match(r"--[\w.]+=|[^-].*=", word) for word in unknown):
            options.overrides, unknown = [word.removeprefix("--") for word in options.overrides + unknown], []
        hint = ". Write key=value, which in a sweep file's command is ${args_no_hyphens}"
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{hint}")
    return argparse.Namespace(**{name: _from_home(value) for name, value in vars(options).items()})


def _from_home(value: Any) -> Any:
    """Shells leave a ~ as it is after `=`, in quotes, and on Windows."""
    if isinstance(value, list):
        return list(map(_from_home, value))
    return Path(os.path.expanduser(value)) if isinstance(value, Path) else value


def complain(error: object) -> None:
    print(printable(str(error)), file=sys.stderr)


def printable(text: str) -> str:
    """One line, with nothing in it that a terminal would act on."""
    return "".join(c if c.isprintable() else " " for c in text)


def _show_warning(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
    if issubclass(category, InputWarning):
        complain(f"warning: {message}")
