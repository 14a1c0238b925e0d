"""The fixture that the tests of cells and launchers share."""

import pytest

from tests.support.suites import BENCHMARK, FOUR_CELLS


@pytest.fixture
def benchmark(cli, tmp_path):
    """A function that runs a suite of four small cells into runs/, with any further arguments."""
    (tmp_path / "mine.yaml").write_text(FOUR_CELLS)

    def run(*arguments):
        return cli(*BENCHMARK, *arguments)

    return run
