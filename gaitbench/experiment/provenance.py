"""What code and machine made a result."""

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
PRESENTATION = ("cli", "leaderboard", "deploy", "configs")


@cache
def code_version() -> str:
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        if path.relative_to(PACKAGE).parts[0] not in PRESENTATION:
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def commit() -> str | None:
    """The checkout's commit, marked if the source differs from it. None outside a checkout."""
    if (PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            head = _git("rev-parse", "HEAD")
            return f"{head}-dirty" if _git("status", "--porcelain", "gaitbench", "configs") else head
    return None


def versions() -> dict[str, str]:
    found = {"gaitbench": gaitbench.__version__, "python": platform.python_version()}
    for library in LIBRARIES:
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found


def machine() -> dict[str, Any]:
    processor = platform.processor()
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
