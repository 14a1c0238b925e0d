"""The ready-trained detectors that come with the package."""

import os
from os import PathLike
from pathlib import Path

FOLDER = Path(__file__).parent / "trained"
READY = tuple(f"{site}{form}" for form in ("", "-live") for site in ("waist", "shank", "foot"))


def is_ready(name: str | PathLike[str]) -> bool:
    """A file of the same name comes first."""
    return str(name) in READY and not Path(name).is_file()


def path_of(name: str | PathLike[str]) -> Path:
    return FOLDER / f"{name}.safetensors" if is_ready(name) else Path(os.path.expanduser(name))
