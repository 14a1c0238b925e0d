"""The README's commands and the tutorial's work as they are printed."""

import shutil

import pytest

from tests.support.doc_pages import code_blocks, commands_in
from tests.support.paths import DATA, needs

pytestmark = pytest.mark.slow
TUTORIAL = "docs/start.md#Tutorial"


def test_the_readmes_first_commands_give_a_report(cli, tmp_path):
    # The others download a dataset or run a whole suite, and have tests of their own.
    for command in commands_in(code_blocks("README.md", "sh"))[:2]:
        assert cli(*command).status == 0
    assert "Walking speed" in (tmp_path / "walk.html").read_text("utf-8")


@needs("semiogram")
def test_the_tutorial_shows_the_patients_limp(cli, tmp_path):
    shutil.copytree(DATA / "semiogram", tmp_path / "patients")  # in place of the download
    blocks = code_blocks(TUTORIAL, "sh")[:3]
    shutil.copy(*blocks[0].splitlines()[1].split()[1:])
    for command in commands_in(blocks):
        assert cli(*command).status == 0
    assert "The right takes longer" in (tmp_path / "walk.html").read_text("utf-8")


def test_the_tutorial_finds_the_fast_walks_faster(cli, tmp_path):
    for command in commands_in(code_blocks(TUTORIAL, "sh")[3:]):
        assert cli(*command).status == 0
    names = {}
    exec(code_blocks(TUTORIAL, "python")[0], names)
    speeds_mps = names["walks"].groupby("condition")["speed_mps"].mean()
    assert speeds_mps["fast"] > speeds_mps["slow"]
    assert "recording is SIMULATED" in next(tmp_path.glob("tables/reports/*.html")).read_text("utf-8")


def test_the_commands_on_example_files_work(cli):
    commands = commands_in(code_blocks("docs/start.md#Where to go next", "sh"))
    assert len(commands) == 6
    for command in commands:
        status, _, err = cli(*command)
        assert status == 0, err
