"""Where datasets live, and downloading those that are absent."""

import json
import logging
import os
import time
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

import pooch
import requests
from filelock import FileLock
from rich.console import Console
from rich.progress import track

from gaitbench.errors import InputError
from gaitbench.files import follow_umask

REFETCH = "Restore it from the dataset's source, or delete the dataset's folder to download it again."
WAITS_S = (1, 2, 4, 8, 16)  # before each further try
LONGEST_WAIT_S = 60  # of those that a server may ask for


def folder_of(name: str, root: str | None) -> Path:
    """`data.root` if given, else `$GAITBENCH_DATA/<name>`, else the user's cache folder."""
    if root is None:
        return Path(os.path.expanduser(os.environ.get("GAITBENCH_DATA") or pooch.os_cache("gaitbench"))) / name
    folder = Path(os.path.expanduser(root))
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
        raise InputError(
            f"{name} is absent and its download failed ({_cause(error)}). Running the command again resumes it. "
            f"To do without: {by_hand}"
        ) from error
    except ValueError as error:
        raise InputError(f"{name}: {error} {by_hand}") from error
    return folder


def _download(name: str, url: str, wanted: dict[str, str], staging: Path) -> None:
    pooch.get_logger().setLevel(logging.ERROR)
    console = Console(stderr=True, markup=False, highlight=False)
    for path, digest in track(wanted.items(), f"Downloading {name}", console=console):
        try:
            _fetch(f"{url.rstrip('/')}/{quote(path)}", digest, staging / path, console)
        except requests.RequestException:
            raise  # a malformed address is a ValueError too
        except ValueError as error:
            raise ValueError(f"the downloaded {path} has the wrong checksum.") from error


def _fetch(url: str, digest: str, target: Path, console: Console) -> None:
    for wait_s in (*WAITS_S, None):
        try:
            pooch.retrieve(url, digest, fname=target.name, path=target.parent)
            follow_umask(target)
            return
        except requests.RequestException as error:
            if wait_s is None or not _may_pass(error):
                raise
            asked = "" if error.response is None else error.response.headers.get("Retry-After", "")
            wait_s = max(wait_s, min(int(asked), LONGEST_WAIT_S)) if asked.isdecimal() else wait_s
            console.print(f"{target.name}: {_cause(error)}. Trying again in {wait_s} s.")
            time.sleep(wait_s)


def _may_pass(error: requests.RequestException) -> bool:
    """A busy server or a broken transfer. With no connection at all, waiting would only delay the message."""
    if error.response is not None:
        return error.response.status_code == 429 or error.response.status_code >= 500
    return isinstance(error, requests.ReadTimeout | requests.exceptions.ChunkedEncodingError)


def _cause(error: OSError) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code} {error.response.reason}"
    return error.strerror or type(error).__name__
