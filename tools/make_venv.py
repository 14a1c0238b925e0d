"""Make .venv with a Python that gaitbench supports, unless it has one already.

    python3 tools/make_venv.py [PYTHON]

It runs before any package is there, and on whichever Python the machine has, so it keeps to Python 3.6.
"""

import shutil
import subprocess
import sys
from pathlib import Path

VENV = Path(".venv")
# The versions are those that pyproject.toml allows.
PYTHONS = ["python3", "python3.13", "python3.12", "python3.11"]
CHECK_VERSION = "import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 14))"


def runs(python: str, code: str) -> bool:
    """Say whether the interpreter `python` exists, and runs `code` to a good end."""
    return bool(shutil.which(python)) and subprocess.call([python, "-c", code], stderr=subprocess.DEVNULL) == 0


def main() -> None:
    """Keep .venv if it is usable, and otherwise make it with the first suitable Python."""
    if runs(str(VENV / "bin/python"), f"import pip; {CHECK_VERSION}"):
        return
    if any(VENV.glob("*")) and not (VENV / "pyvenv.cfg").exists():
        sys.exit(f"{VENV} is not a virtual environment. Move it out of the way.")
    suitable = [python for python in sys.argv[1:] or PYTHONS if runs(python, CHECK_VERSION)]
    if not suitable:
        sys.exit("gaitbench needs Python 3.11 to 3.13. Install one, and name it: make fit PYTHON=/path/to/python3.12")
    if subprocess.call([suitable[0], "-m", "venv", "--clear", str(VENV)]) != 0:
        sys.exit(f"{suitable[0]} could not make {VENV}. On Debian and Ubuntu, install its python3-venv package.")


if __name__ == "__main__":
    main()
