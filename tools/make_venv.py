"""Make sure that .venv has a Python on which gaitbench can be installed, or say why not before anything is.

It runs before any package is there, and on whichever Python the machine has, so it keeps to Python 3.6.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Dict, List, Optional, Union

VERSIONS = ("3.13", "3.12", "3.11")
VENV = Path(".venv")
PROBE = """
import importlib.util, json, platform, sys
print(json.dumps({
    "version": "%d.%d" % sys.version_info[:2], "system": platform.system(), "machine": platform.machine().lower(),
    "macos": platform.mac_ver()[0], "libc": platform.libc_ver(), "pip": bool(importlib.util.find_spec("pip")),
}))
"""


def facts_of(python: Union[str, Path]) -> Optional[Dict[str, Any]]:
    """What an interpreter says of itself, or None if it does not run."""
    try:
        # Without the variable, some builds take every recent macOS for 10.16.
        env = dict(os.environ, SYSTEM_VERSION_COMPAT="0")
        return json.loads(subprocess.check_output([str(python), "-c", PROBE], env=env, stderr=subprocess.DEVNULL))
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None


def older(version: str, least: List[int]) -> bool:
    return [int(part) for part in version.split(".")[: len(least)]] < least


def obstacle(facts: Dict[str, Any], pinned: bool) -> Optional[str]:
    """Why torch has no wheel for this interpreter, if it has none."""
    system, (libc, libc_version) = facts["system"], facts["libc"]
    if system == "Darwin" and facts["machine"] != "arm64":
        return "torch 2.6 and later have no build for Intel Macs. On Apple silicon, use an arm64 Python."
    if system == "Linux" and (libc != "glibc" or facts["machine"] not in ("x86_64", "aarch64")):
        return "on Linux, torch needs glibc and an x86_64 or aarch64 processor. Use another machine or image."
    if not pinned:
        return None
    unpinned = "Add PINNED=no to the make command, to install the newest versions that this machine has."
    if system == "Darwin" and older(facts["macos"], [14]):
        return f"the pinned torch needs macOS 14, and this is {facts['macos']}. {unpinned}"
    if system == "Linux" and older(libc_version, [2, 28]):
        return f"the pinned torch needs glibc 2.28, and this is {libc_version}. {unpinned}"
    return None


def choose(asked: Optional[str], pinned: bool) -> str:
    """The interpreter that was asked for, or else the first suitable one on the PATH."""
    seen, obstacles = [], []
    for python in [asked] if asked else ["python3", *(f"python{version}" for version in VERSIONS)]:
        facts = facts_of(python)
        if facts and facts["version"] in VERSIONS:
            obstacles.append(obstacle(facts, pinned))
            if not obstacles[-1]:
                return python
        seen.append(f"{python} is {facts['version']}" if facts else f"{python} does not run")
    if obstacles:
        sys.exit(f"Nothing was installed: {obstacles[0]}")
    sys.exit(
        f"Nothing was installed: gaitbench needs Python {VERSIONS[-1]} to {VERSIONS[0]}, and {seen[0]}. "
        "Install one, and name it if need be: make fit PYTHON=/path/to/python3.12"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", help="default: the first suitable one on the PATH")
    parser.add_argument("--pinned", choices=["yes", "no"], default="yes")
    options = parser.parse_args()
    pinned, present = options.pinned == "yes", facts_of(VENV / "bin/python")
    usable = present and present["version"] in VERSIONS and present["pip"]
    if present and usable and ((VENV / ".core").exists() or not obstacle(present, pinned)):
        return
    python = choose(options.python, pinned)
    if VENV.exists():
        if any(VENV.iterdir()) and not (VENV / "pyvenv.cfg").exists():
            sys.exit(f"{VENV} is not a virtual environment. Move it out of the way.")
        print(f"{VENV} has no Python that gaitbench can use. Making it again with {python}.")
    if subprocess.call([python, "-m", "venv", "--clear", str(VENV)]):
        sys.exit(f"{python} could not make {VENV}. On Debian and Ubuntu, install its python3-venv package.")


if __name__ == "__main__":
    main()
