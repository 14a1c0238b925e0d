"""Describing the code, the libraries and the machine that made a result."""

import hashlib
import os
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

import gaitbench

PACKAGE = Path(gaitbench.__file__).parent
LIBRARIES = ("torch", "pytorch-lightning", "torchmetrics", "numpy", "scipy", "numba", "pandas", "mobgap")
# These only show or ship results, so changing them makes no result stale.
PRESENTATION_FOLDERS = ("cli", "leaderboard", "deploy", "configs")


@cache
def code_version() -> str:
    """Return a hash of all the source that can change a score. A suite runs a cell again when this changes."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        top_folder = path.relative_to(PACKAGE).parts[0]
        if top_folder not in PRESENTATION_FOLDERS:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def commit() -> str | None:
    """Return the checkout's commit, with `-dirty` added if the source differs from it, or None outside a checkout."""
    if not (PACKAGE.parent / ".git").exists():
        return None
    try:
        head = _git("rev-parse", "HEAD")
        changed_files = _git("status", "--porcelain", "gaitbench", "configs")
    except (OSError, subprocess.CalledProcessError):
        return None
    return f"{head}-dirty" if changed_files else head


def versions() -> dict[str, str]:
    """Return the versions of gaitbench, of Python, and of those `LIBRARIES` that are installed."""
    found = {"gaitbench": gaitbench.__version__, "python": platform.python_version()}
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


def machine() -> dict[str, Any]:
    """Return the operating system, architecture, processor and number of cores, on which measured times depend."""
    processor = platform.processor()
    # On Linux, `platform` does not give the processor's model.
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    return {
        "system": platform.system(),
        "arch": platform.machine(),
        "processor": processor,
        "cores": os.cpu_count(),
    }


def _git(*arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=PACKAGE.parent, capture_output=True, text=True, check=True)
    return done.stdout.strip()
