"""The flags that say how to read a sensor file, which `inspect`, `predict` and `study` share."""

import argparse
from dataclasses import fields

from gaitbench.readers.options import Options, flag_of

PER_SENSOR = tuple(option.name for option in fields(Options) if option.metadata.get("per_sensor"))


def add_file_options(parser: argparse.ArgumentParser) -> None:
    """Declare one flag for each field of the readers' `Options`."""
    group = parser.add_argument_group("reading the file")
    for option in fields(Options):
        traits = option.metadata
        if traits.get("type") is bool:
            group.add_argument(flag_of(option), action=argparse.BooleanOptionalAction, help=traits["help"])
        else:
            declared = {name: traits[name] for name in ("help", "metavar", "type", "choices") if name in traits}
            action = "append" if option.name in PER_SENSOR else "store"
            group.add_argument(flag_of(option), dest=option.name, action=action, **declared)


def file_options(options: argparse.Namespace) -> Options:
    """Return the readers' `Options`, filled in from the parsed flags of `add_file_options`."""
    given = {option.name: getattr(options, option.name) for option in fields(Options)}
    for name in PER_SENSOR:
        given[name] = given[name][-1] if given[name] else None  # As with any flag, the last one counts.
    return Options(**given)
