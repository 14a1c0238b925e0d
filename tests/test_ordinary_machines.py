"""Any path or name, any encoding, the umask, a busy server, and `make` on the wrong Python."""

import hashlib
import io
import json
import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench.cli.main import main
from gaitbench.datasets import location
from gaitbench.errors import InputError
from gaitbench.experiment.config import expand, resolve
from gaitbench.experiment.overrides import parse
from tests.support.fits import trained
from tests.support.paths import ROOT

AWKWARD = "José (1), [a=b] 'c'"
posix = pytest.mark.skipif(os.name != "posix", reason="needs file modes or a shell")


@given(st.text("aé1_ ,=()[]{}~\\/:'#;&*", min_size=1))
def test_any_path_reaches_the_config_as_typed(text):
    text = f"x{text}"
    ((override,),) = expand([f"data.root={text}"])
    assert parse(override).value() == text


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("data.group=Hüfte", ["Hüfte"]),
        ("data.group=Hüfte,walk (fast),a=b", ["Hüfte", "walk (fast)", "a=b"]),
        ("data.group='Knie, links',Hüfte", ["Knie, links", "Hüfte"]),
        ("data.subjects=[Zoë,1_1,1.10,7],[x]", [["Zoë", "1_1", "1.10", 7], ["x"]]),
        ("data.subjects=['a', 'b']", [["a", "b"]]),
        ("data.group=null,old", [None, "old"]),
        ("data.root=/,.", ["/", "."]),
        ("training.start_from=waist,~/é.safetensors", ["waist", "~/é.safetensors"]),
        ("+model.weights=~/é.pt", ["~/é.pt"]),
        ("seed=range(2)", [0, 1]),
    ],
)
def test_names_and_lists_of_them(typed, values):
    assert [parse(override).value() for (override,) in expand([typed])] == values


def test_in_one_fit_a_name_may_hold_a_comma_and_a_path_a_variable():
    config = resolve(["data.group=Knie, links", "out=${HOME}", "data.root=true"])
    assert (config["data"]["group"], config["out"], config["data"]["root"]) == ("Knie, links", "${HOME}", "true")


def test_every_command_takes_an_awkward_path_under_home(cli, tmp_path, monkeypatch):
    home = tmp_path / "home"
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(home))
    place = f"~/{AWKWARD}"
    assert cli("example", f"{place}/data")[0] == 0
    (home / AWKWARD / "suite.yaml").write_text("grids: [{model: tkeo}]")
    data = (
        "data=folder",
        "data.condition=fast",
        "threads=1",
        f"data.root={place}/data",
        "wandb.mode=disabled",
        f"--config-dir={place}",
    )
    walk = f"{place}/data/sim01_fast_left"
    for command in (
        ("benchmark", f"suite={place}/suite.yaml", f"out={place}/runs", *data, "--only", "model='tkeo'"),
        ("fit", "-m", "seed=0,1", "model=tkeo", f"out={place}/fits", *data),
        ("sweep", "esn", "--count=1", f"--out={place}/sweep", *data),
        ("leaderboard", f"{place}/runs", "-o", f"{place}/board.md"),
        ("inspect", f"{walk}.csv"),
        ("predict", f"{place}/fits/1/detector.safetensors", f"{walk}.csv", "--side=left", "-o", f"{place}/e.csv"),
        ("score", f"{walk}_events.csv", f"{place}/e.csv"),
    ):
        status, _, err = cli(*command)
        assert status == 0, (command, err)
    assert list(tmp_path.iterdir()) == [home]
    assert {"runs", "fits", "sweep", "board.md", "e.csv"} <= {path.name for path in (home / AWKWARD).iterdir()}


@pytest.mark.parametrize(("chosen", "shown"), [("", "Łódź".encode()), ("cp1252", b"\\u0141\xf3d\\u017a")])
def test_redirected_output_survives_cp1252(chosen, shown, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", chosen)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["benchmark", "--list", "data.group=Łódź"]) == 0
    assert shown in sys.stdout.buffer.getvalue()


@pytest.fixture
def umask():
    before = os.umask(0o027)
    yield
    os.umask(before)


@posix
def test_a_detector_follows_the_umask(tmp_path, umask):
    trained()[0].save(tmp_path / "d.safetensors")
    assert [path.stat().st_mode & 0o777 for path in tmp_path.iterdir()] == [0o640]


@posix
def test_a_busy_server_is_waited_for_and_then_named(tmp_path, monkeypatch, umask):
    answers, waits_s = [200, 429, 503, 502, 500, 500, 503, 404, 503, 200], []

    class Busy(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status := answers.pop(0))
            if status == 429:
                self.send_header("Retry-After", "3600")
            self.end_headers()
            self.wfile.write(b"data")

    monkeypatch.setattr(location, "checksums", lambda _: dict.fromkeys("ab", hashlib.sha256(b"data").hexdigest()))
    monkeypatch.setattr(location.time, "sleep", waits_s.append)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Busy) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        source = "toy", str(tmp_path / "toy"), f"http://127.0.0.1:{server.server_port}"
        for status in ("503 Service Unavailable", "404 Not Found"):
            with pytest.raises(InputError, match=f"HTTP {status}.*again resumes"):
                location.obtain(*source)
        folder = location.obtain(*source)
        server.shutdown()
    assert (answers, waits_s) == ([], [60, 2, 4, 8, 16, 1])
    assert [path.stat().st_mode & 0o777 for path in folder.iterdir()] == [0o640] * 2


LINUX = {"version": "3.12", "system": "Linux", "machine": "x86_64", "macos": "", "libc": ["glibc", "2.36"], "pip": True}
MAC = LINUX | {"system": "Darwin", "machine": "arm64", "macos": "13.6.1", "libc": ["", ""]}
# It answers the check with FACTS, makes a .venv of itself, and notes whatever else it is asked.
STUB = """#!/bin/sh
case "$1 $2" in
tools/*) exec '{real}' -S "$@" ;;
-c*) echo '{facts}' ;;
"-m venv") rm -rf .venv; mkdir -p .venv/bin; cp "$0" .venv/bin/python; touch .venv/pyvenv.cfg ;;
*) echo "$@" >> asked ;;
esac
"""


@pytest.fixture
def make(tmp_path):
    if not shutil.which("make"):
        pytest.skip("make is not installed")
    for name in ("Makefile", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "tools", tmp_path / "tools")
    (tmp_path / "bin").mkdir()
    for tool in ("make", "rm", "mkdir", "cp", "touch", "echo"):
        (tmp_path / "bin" / tool).symlink_to(shutil.which(tool))

    def run(pythons, *arguments):
        for name, facts in pythons.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(STUB.format(real=sys.executable, facts=json.dumps(facts)))
            (tmp_path / name).chmod(0o755)
        (tmp_path / "asked").write_text("")
        env = {"PATH": str(tmp_path / "bin")}
        done = subprocess.run(["make", "fit", *arguments], cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, done.stderr, (tmp_path / "asked").read_text()

    return run


@pytest.mark.parametrize(
    ("facts", "said"),
    [
        (LINUX | {"version": "3.10"}, "needs Python 3.11 to 3.13, and python3 is 3.10"),
        (LINUX | {"version": "3.14"}, "python3 is 3.14"),
        (LINUX | {"libc": ["glibc", "2.17"]}, "PINNED=no"),
        (MAC, "needs macOS 14, and this is 13.6.1"),
        (MAC | {"machine": "x86_64"}, "Intel Macs"),
    ],
)
def test_make_says_what_is_wrong_before_it_installs(make, tmp_path, facts, said):
    status, err, asked = make({"bin/python3": facts})
    assert (status, said in err, asked, (tmp_path / ".venv").exists()) == (2, True, "", False)


def test_make_installs_unpinned_where_the_pinned_torch_has_no_wheel(make):
    status, _, asked = make({"bin/python3": MAC}, "PINNED=no")
    assert (status, "torch>=2.6" in asked, "constraint" in asked) == (0, True, False)
    assert make({}) == (0, "", "-m gaitbench fit model=esn\n")


def test_make_replaces_a_venv_of_the_wrong_python_and_keeps_a_right_one(make, tmp_path):
    old = LINUX | {"version": "3.9"}
    assert (
        "not a virtual environment" in make({".venv/bin/python": old, "bin/python3": old, "bin/python3.12": LINUX})[1]
    )
    for name in ("pyvenv.cfg", ".core"):
        (tmp_path / ".venv" / name).touch()
    status, _, asked = make({})
    assert (status, "torch==2.13.0" in asked, "--editable" in asked) == (0, True, True)
    assert '"3.12"' in (tmp_path / ".venv/bin/python").read_text()
    assert make({}) == (0, "", "-m gaitbench fit model=esn\n")
