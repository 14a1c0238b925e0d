"""Turning the errors of Hydra, OmegaConf and YAML into one line that says what to type instead."""

import difflib
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from hydra.errors import HydraException, MissingConfigException
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from gaitbench.errors import InputError, first_line

# An unknown key is named in the first way by Hydra, and in the second by OmegaConf.
_UNKNOWN_KEY = re.compile(r"Could not override '([^']+)'|full_key: (\S+)")


@contextmanager
def one_line_errors(overrides: Sequence[str]) -> Iterator[None]:
    """Raise an InputError in place of any error that the block meets while it parses or applies `overrides`."""
    try:
        yield
    except MissingConfigException as error:
        raise InputError(_unknown_option_message(error)) from error
    except (HydraException, OmegaConfBaseException, YAMLError) as error:
        if unknown := _UNKNOWN_KEY.search(str(error)):
            key = unknown[1] or unknown[2]
            raise InputError(f"unknown key {key}. `gaitbench fit --cfg` with your model lists the keys.") from error
        raise InputError(
            f"cannot use the overrides {' '.join(overrides)} ({first_line(error)}). "
            "Write key=value, lists as [a,b], and pass -m to run several values."
        ) from error


def _unknown_option_message(error: MissingConfigException) -> str:
    group, _, name = str(error.missing_cfg_file).rpartition("/")
    known = [option for option in error.options or [] if not option.startswith("_")]
    closest = difflib.get_close_matches(name, known, n=1)
    suggestion = f" Did you mean {closest[0]}?" if closest else ""
    return f"unknown {group or 'config'} {name!r}.{suggestion} Choose from: {', '.join(known)}."
