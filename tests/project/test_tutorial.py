"""The README's first commands and the tutorial's work as they are printed."""

import pytest

from tests.support.doc_pages import code_blocks, commands_in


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


@pytest.mark.slow
def test_the_readmes_commands_on_example_files_work(cli):
    commands = commands_in(code_blocks("README.md", "sh")[2:])
    # The others download a dataset or run a whole suite, and have tests of their own.
    on_examples = [command for command in commands if not {"data=voisard2023", "benchmark", "leaderboard"} & {*command}]
    assert len(on_examples) == 9
    for command in on_examples:
        status, _, err = cli(*command)
        assert status == 0, err
