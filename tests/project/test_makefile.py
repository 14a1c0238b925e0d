"""`make fit` on a machine with the wrong Python. Nothing is really installed."""

import shutil
import subprocess
import sys

import pytest

from tests.support.paths import ROOT

# A stand-in for Python. It has the real one run the scripts in tools/, and their check under the stand-in's version.
# It makes a .venv of itself, and writes whatever else it is asked to do into the file `asked`.
FAKE_PYTHON = """#!/bin/sh
case "$1 $2" in
tools/*) exec '{real_python}' -S "$@" ;;
-c*) exec '{real_python}' -S -c "import sys; sys.modules['pip'] = sys; sys.version_info = {version}; $2" ;;
"-m venv") rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python; touch .venv/pyvenv.cfg ;;
*) echo "$@" >> asked ;;
esac
"""


@pytest.fixture
def checkout(tmp_path):
    """A folder with what the Makefile needs, and a bin/ with a few tools but no Python."""
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "bin").mkdir()
    for tool in ("make", "rm", "mkdir", "cp", "touch", "echo"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))
    return tmp_path


def add_python(path, version):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(FAKE_PYTHON.format(real_python=sys.executable, version=version))
    path.chmod(0o755)


def make_fit(checkout, *arguments):
    """Run `make fit` with only bin/ on the PATH. Return its status, its errors, and what it asked Python to do."""
    asked = checkout / "asked"
    asked.write_text("")
    env = {"PATH": str(checkout / "bin")}
    done = subprocess.run(["make", "fit", *arguments], cwd=checkout, env=env, capture_output=True, text=True)
    return done.returncode, done.stderr, asked.read_text()


def assert_a_second_make_only_fits(checkout):
    status, err, asked = make_fit(checkout)
    assert status == 0
    assert err == ""
    assert asked == "-m gaitbench fit model=esn\n"


@pytest.mark.parametrize("version", [(3, 10, 14), (3, 14, 0)])
def test_make_refuses_a_wrong_python_before_it_installs(checkout, version):
    add_python(checkout / "bin/python3", version)
    status, err, asked = make_fit(checkout)
    assert status == 2
    assert "needs Python 3.11 to 3.13" in err
    assert asked == ""
    assert not (checkout / ".venv").exists()


def test_make_installs_unpinned_when_asked(checkout):
    add_python(checkout / "bin/python3", (3, 13, 1))
    status, _, asked = make_fit(checkout, "PINNED=no")
    assert status == 0
    assert "torch>=2.6" in asked
    assert "constraint" not in asked
    assert_a_second_make_only_fits(checkout)


def test_make_replaces_a_venv_of_the_wrong_python_and_keeps_a_right_one(checkout):
    too_old = (3, 9, 0)
    add_python(checkout / ".venv/bin/python", too_old)
    add_python(checkout / "bin/python3", too_old)
    add_python(checkout / "bin/python3.12", (3, 12, 0))

    # Without a pyvenv.cfg, the folder may be something else of the user's.
    _, err, _ = make_fit(checkout)
    assert "not a virtual environment" in err

    (checkout / ".venv/pyvenv.cfg").touch()
    (checkout / ".venv/.core").touch()
    status, _, asked = make_fit(checkout)
    assert status == 0
    assert "torch==2.13.0" in asked
    assert "--editable" in asked
    assert "(3, 12, 0)" in (checkout / ".venv/bin/python").read_text()
    assert_a_second_make_only_fits(checkout)
