"""Where datasets live, and downloading those that are absent."""

import json
import logging
import os
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import pooch
from filelock import FileLock
from rich.console import Console
from rich.progress import track

from gaitbench.errors import InputError

REFETCH = "Restore it from the dataset's source, or delete the dataset's folder to download it again."


def folder_of(name: str, root: str | None) -> Path:
    """`data.root` if given, else `$GAITBENCH_DATA/<name>`, else the user's cache folder."""
    if root is None:
        return Path(os.environ.get("GAITBENCH_DATA") or pooch.os_cache("gaitbench")).expanduser() / name
    folder = Path(root).expanduser()
    return folder / name if (folder / name).is_dir() else folder


def checksums(name: str) -> dict[str, str]:
    return json.loads(files("gaitbench.datasets").joinpath("checksums.json").read_text())[name]


def obtain(name: str, root: str | None, url: str) -> Path:
    """The dataset's folder, downloaded from `url` first if it holds none of the dataset's files."""
    folder, wanted = folder_of(name, root), checksums(name)
    tops = sorted({path.split("/")[0] for path in wanted})
    if any((folder / top).exists() for top in tops):
        return folder
    by_hand = f"Put {', '.join(tops)} from {url} into {folder}, or set data.root to a copy."
    # Files gather beside the folder: a broken download can resume, and never passes for a smaller dataset.
    staging = folder.with_name(f".{folder.name}.download")
    try:
        staging.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{staging}.lock"):
            if not any((folder / top).exists() for top in tops):
                _download(name, url, wanted, staging)
                folder.mkdir(exist_ok=True)
                for top in tops:
                    (staging / top).rename(folder / top)
                staging.rmdir()
    except OSError as error:
        raise InputError(f"{name} is absent and its download failed ({type(error).__name__}). {by_hand}") from error
    except ValueError as error:
        raise InputError(f"{name}: {error} {by_hand}") from error
    return folder


def _download(name: str, url: str, wanted: dict[str, str], staging: Path) -> None:
    pooch.get_logger().setLevel(logging.ERROR)
    for path, digest in track(wanted.items(), f"Downloading {name}", console=Console(stderr=True)):
        target = staging / path
        try:
            pooch.retrieve(f"{url.rstrip('/')}/{quote(path)}", digest, fname=target.name, path=target.parent)
        except ValueError as error:
            raise ValueError(f"the downloaded {path} has the wrong checksum.") from error
