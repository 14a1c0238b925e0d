"""The ready-trained detectors that come with the package."""

import os
from os import PathLike
from pathlib import Path

FOLDER = Path(__file__).parent / "trained"
READY_OFFLINE = ("waist", "shank", "foot")
READY_LIVE = ("waist-live", "shank-live", "foot-live")  # small enough for a microcontroller
READY = (*READY_OFFLINE, *READY_LIVE)
READY_SPEED = "waist-speed"  # it gives no events, but the speed that goes with any waist detector's


def is_ready(name: str | PathLike[str]) -> bool:
    """Whether this names a ready detector. A file of the same name comes first."""
    return str(name) in (*READY, READY_SPEED) and not Path(name).is_file()


def path_of(name: str | PathLike[str]) -> Path:
    """The file behind a ready detector's name, or behind a path that a user typed.

    >>> path_of("waist").name
    'waist.safetensors'
    """
    return FOLDER / f"{name}.safetensors" if is_ready(name) else Path(os.path.expanduser(name))
