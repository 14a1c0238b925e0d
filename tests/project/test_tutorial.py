"""The README's first commands and the tutorial's work as they are printed."""

import re
import shlex

import pytest

from tests.support.paths import ROOT


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def commands_in(blocks):
    lines = "".join(blocks).splitlines()
    return [shlex.split(line, comments=True)[1:] for line in lines if line.startswith("gaitbench ")]


@pytest.mark.slow
def test_the_readmes_first_commands_give_a_report(cli, tmp_path):
    for command in commands_in(code_blocks("README.md", "sh")[:2]):
        assert cli(*command).status == 0
    assert "Walking speed" in (tmp_path / "walk.html").read_text("utf-8")


@pytest.mark.slow
def test_the_tutorial_finds_the_fast_walks_faster(cli):
    for command in commands_in(code_blocks("docs/tutorial.md", "sh")):
        assert cli(*command).status == 0
    names = {}
    exec(code_blocks("docs/tutorial.md", "python")[0], names)
    speeds_mps = names["walks"].groupby("condition")["speed_mps"].mean()
    assert speeds_mps["fast"] > speeds_mps["slow"]
