"""Where datasets live, and downloading those that are absent."""

import json
import logging
import os
import time
from http import HTTPStatus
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

# The remedy that a loader gives for a file that it cannot read.
REFETCH = "Restore it from the dataset's source, or delete the dataset's folder to download it again."
WAITS_S = (1, 2, 4, 8, 16)  # before each further try: half a minute in all
LONGEST_WAIT_S = 60  # a server may ask for a longer wait, but the command would seem to hang


def dataset_folder(name: str, root: str | None) -> Path:
    """Return the folder of the dataset `name`, which need not exist.

    It is `root` if that is given, or its subfolder `name` if it has one. Otherwise it is `name` in
    `$GAITBENCH_DATA`, or failing that in the user's cache folder.

    >>> dataset_folder("tripod", "my_copy").name
    'my_copy'
    """
    if root is None:
        all_datasets = os.environ.get("GAITBENCH_DATA") or pooch.os_cache("gaitbench")
        return Path(os.path.expanduser(all_datasets)) / name
    folder = Path(os.path.expanduser(root))
    return folder / name if (folder / name).is_dir() else folder


def checksums(name: str) -> dict[str, str]:
    """Return the SHA-256 of each file of the dataset `name`, by its path within the dataset's folder."""
    return json.loads(files("gaitbench.datasets").joinpath("checksums.json").read_text())[name]


def obtain(name: str, root: str | None, url: str) -> Path:
    """Return the dataset's folder, after downloading it from `url` if it holds none of the dataset's files.

    Raises:
        InputError: The download failed. The message says which files to put where by hand.
    """
    folder = dataset_folder(name, root)
    checksum_by_path = checksums(name)
    top_entries = sorted({path.split("/")[0] for path in checksum_by_path})
    if _holds_any(folder, top_entries):
        return folder
    by_hand = f"Put {', '.join(top_entries)} from {url} into {folder}, or set data.root to a copy."
    # Files gather beside the folder: a broken download can resume, and never passes for a smaller dataset.
    staging = folder.with_name(f".{folder.name}.download")
    try:
        staging.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{staging}.lock"):
            # Another process may have downloaded it while this one waited for the lock.
            if not _holds_any(folder, top_entries):
                _download(name, url, checksum_by_path, staging)
                folder.mkdir(exist_ok=True)
                for entry in top_entries:
                    (staging / entry).rename(folder / entry)
                staging.rmdir()
    except OSError as error:
        raise InputError(
            f"{name} is absent and its download failed ({_cause(error)}). Running the command again resumes it. "
            f"To do without: {by_hand}"
        ) from error
    except ValueError as error:
        raise InputError(f"{name}: {error} {by_hand}") from error
    return folder


def _holds_any(folder: Path, entries: list[str]) -> bool:
    return any((folder / entry).exists() for entry in entries)


def _download(name: str, url: str, checksum_by_path: dict[str, str], staging: Path) -> None:
    pooch.get_logger().setLevel(logging.ERROR)
    console = Console(stderr=True, markup=False, highlight=False)
    for path, checksum in track(checksum_by_path.items(), f"Downloading {name}", console=console):
        try:
            _fetch_with_retries(f"{url.rstrip('/')}/{quote(path)}", checksum, staging / path, console)
        except requests.RequestException:
            raise  # a malformed address is a ValueError too
        except ValueError as error:
            raise ValueError(f"the downloaded {path} has the wrong checksum.") from error


def _fetch_with_retries(url: str, checksum: str, destination: Path, console: Console) -> None:
    for planned_wait_s in (*WAITS_S, None):  # nothing follows the last try
        try:
            pooch.retrieve(url, checksum, fname=destination.name, path=destination.parent)
            follow_umask(destination)
            return
        except requests.RequestException as error:
            if planned_wait_s is None or not _is_temporary(error):
                raise
            wait_s = max(planned_wait_s, _wait_asked_for_s(error))
            console.print(f"{destination.name}: {_cause(error)}. Trying again in {wait_s} s.")
            time.sleep(wait_s)


def _wait_asked_for_s(error: requests.RequestException) -> int:
    """The server's Retry-After, up to `LONGEST_WAIT_S`. It is 0 if the server gave no number of seconds."""
    if error.response is None:
        return 0
    retry_after = error.response.headers.get("Retry-After", "")
    return min(int(retry_after), LONGEST_WAIT_S) if retry_after.isdecimal() else 0


def _is_temporary(error: requests.RequestException) -> bool:
    """A busy server or a broken transfer. With no connection at all, waiting would only delay the message."""
    if error.response is not None:
        status = error.response.status_code
        return status == HTTPStatus.TOO_MANY_REQUESTS or status >= HTTPStatus.INTERNAL_SERVER_ERROR
    return isinstance(error, requests.ReadTimeout | requests.exceptions.ChunkedEncodingError)


def _cause(error: OSError) -> str:
    """A few words for a message."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code} {error.response.reason}"
    return error.strerror or type(error).__name__
