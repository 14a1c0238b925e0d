"""Where datasets live, and downloading those that are absent."""

import json
import logging
import os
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
RETRIES = 5  # pooch waits a second longer before each: 15 s in all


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
    urls = {path: f"{url.rstrip('/')}/{quote(path)}" for path in checksum_by_path}
    source = pooch.Pooch(staging, url, registry=checksum_by_path, urls=urls, retry_if_failed=RETRIES)
    for path in track(checksum_by_path, f"Downloading {name}", console=Console(stderr=True)):
        try:
            source.fetch(path)
        except requests.RequestException:
            raise  # a malformed address is a ValueError too
        except ValueError as error:
            raise ValueError(f"the downloaded {path} has the wrong checksum.") from error
        follow_umask(staging / path)


def _cause(error: OSError) -> str:
    """A few words for a message."""
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code} {error.response.reason}"
    return error.strerror or type(error).__name__
