"""Make sure that .venv has a Python on which gaitbench can be installed, or say why not before anything is.

It runs before any package is there, and on whichever Python the machine has, so it keeps to Python 3.6.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict, Optional, Union

# The versions of Python that pyproject.toml allows, newest first.
VERSIONS = ("3.13", "3.12", "3.11")
# The oldest systems for which the torch in constraints.txt has a wheel.
OLDEST_MACOS = "14"
OLDEST_GLIBC = "2.28"
VENV = Path(".venv")
# The Makefile writes this file once gaitbench has been installed.
INSTALLED_STAMP = VENV / ".core"
# A program that makes an interpreter describe itself.
PROBE = """
import importlib.util, json, platform, sys
print(json.dumps({
    "version": "%d.%d" % sys.version_info[:2], "system": platform.system(), "machine": platform.machine().lower(),
    "macos": platform.mac_ver()[0], "libc": platform.libc_ver(), "pip": bool(importlib.util.find_spec("pip")),
}))
"""


def facts_of(python: Union[str, Path]) -> Optional[Dict[str, Any]]:
    """Return what an interpreter says of itself when it runs `PROBE`, or None if it does not run."""
    # Without the variable, some builds take every recent macOS for 10.16.
    env = dict(os.environ, SYSTEM_VERSION_COMPAT="0")
    try:
        printed = subprocess.check_output([str(python), "-c", PROBE], env=env, stderr=subprocess.DEVNULL)
        return json.loads(printed)
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def is_older(version: str, oldest: str) -> bool:
    """Say whether `version` comes before `oldest`. Only as many of its parts count as `oldest` has."""
    oldest_parts = [int(part) for part in oldest.split(".")]
    parts = [int(part) for part in version.split(".")[: len(oldest_parts)]]
    return parts < oldest_parts


def why_no_torch(facts: Dict[str, Any], pinned: bool) -> Optional[str]:
    """Return why torch has no wheel for an interpreter, or None if it has one.

    Args:
        facts: What `facts_of` returns for the interpreter.
        pinned: Whether torch must be the version in constraints.txt.
    """
    system = facts["system"]
    libc, libc_version = facts["libc"]
    if system == "Darwin" and facts["machine"] != "arm64":
        return "torch 2.6 and later have no build for Intel Macs. On Apple silicon, use an arm64 Python."
    if system == "Linux" and (libc != "glibc" or facts["machine"] not in ("x86_64", "aarch64")):
        return "on Linux, torch needs glibc and an x86_64 or aarch64 processor. Use another machine or image."
    if not pinned:
        return None
    remedy = "Add PINNED=no to the make command, to install the newest versions that this machine has."
    if system == "Darwin" and is_older(facts["macos"], OLDEST_MACOS):
        return f"the pinned torch needs macOS {OLDEST_MACOS}, and this is {facts['macos']}. {remedy}"
    if system == "Linux" and is_older(libc_version, OLDEST_GLIBC):
        return f"the pinned torch needs glibc {OLDEST_GLIBC}, and this is {libc_version}. {remedy}"
    return None


def choose_python(asked: Optional[str], pinned: bool) -> str:
    """Return the interpreter that was `asked` for, or else the first suitable one on the PATH.

    If there is none on which gaitbench can be installed, exit with the reason.
    """
    candidates = [asked] if asked else ["python3", *(f"python{version}" for version in VERSIONS)]
    python_problems = []
    torch_problems = []
    for python in candidates:
        facts = facts_of(python)
        if not facts:
            python_problems.append(f"{python} does not run")
        elif facts["version"] not in VERSIONS:
            python_problems.append(f"{python} is {facts['version']}")
        else:
            problem = why_no_torch(facts, pinned)
            if problem is None:
                return python
            torch_problems.append(problem)
    if torch_problems:
        sys.exit(f"Nothing was installed: {torch_problems[0]}")
    sys.exit(
        f"Nothing was installed: gaitbench needs Python {VERSIONS[-1]} to {VERSIONS[0]}, and {python_problems[0]}. "
        "Install one, and name it if need be: make fit PYTHON=/path/to/python3.12"
    )


def venv_is_usable(pinned: bool) -> bool:
    """Say whether .venv has pip and a suitable Python, on which gaitbench is installed or can be."""
    facts = facts_of(VENV / "bin/python")
    if not facts or facts["version"] not in VERSIONS or not facts["pip"]:
        return False
    return INSTALLED_STAMP.exists() or why_no_torch(facts, pinned) is None


def make_venv(python: str) -> None:
    """Make .venv anew with the interpreter `python`. A folder of that name that holds anything else is left alone."""
    if VENV.exists():
        if any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
            sys.exit(f"{VENV} is not a virtual environment. Move it out of the way.")
        print(f"{VENV} has no Python that gaitbench can use. Making it again with {python}.")
    status = subprocess.call([python, "-m", "venv", "--clear", str(VENV)])
    if status != 0:
        sys.exit(f"{python} could not make {VENV}. On Debian and Ubuntu, install its python3-venv package.")


def main() -> None:
    """Keep .venv if it is usable, and otherwise make it."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help="default: the first suitable one on the PATH")
    parser.add_argument("--pinned", choices=["yes", "no"], default="yes")
    options = parser.parse_args()
    pinned = options.pinned == "yes"
    if not venv_is_usable(pinned):
        make_venv(choose_python(options.python, pinned))


if __name__ == "__main__":
    main()
