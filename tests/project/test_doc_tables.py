"""The docs' tables are what `make tables` writes from the published results."""

import importlib

import pytest

from gaitbench.errors import InputError
from tests.support.paths import ROOT

EMPTY_BLOCK = "<!-- table: scores -->\n<!-- end -->\n"
TABLES = {"scores": lambda: [{"Model": "esn", "F1": "0.9"}, {"Model": "mobgap", "F1": "–"}]}


@pytest.fixture
def write_tables(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "tools")
    return importlib.import_module("write_tables")


@pytest.mark.slow
def test_the_docs_tables_are_fresh(write_tables):
    stale = write_tables.stale_pages(ROOT, write_tables.all_tables())
    assert list(stale) == [], "Run make tables."


def test_an_old_table_is_replaced_and_the_prose_is_kept(write_tables, tmp_path):
    page = tmp_path / "README.md"
    page.write_text("Before.\n\n<!-- table: scores -->\n| F1 |\n|--:|\n| 0.1 |\n<!-- end -->\n\nAfter.\n")
    table = "| Model | F1 |\n|---|--:|\n| esn | 0.9 |\n| mobgap | – |\n"
    fresh = f"Before.\n\n<!-- table: scores -->\n\n{table}\n<!-- end -->\n\nAfter.\n"
    assert write_tables.stale_pages(tmp_path, TABLES) == {page: fresh}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (EMPTY_BLOCK.replace("scores", "sores"), "README.md: there is no table sores"),
        ("No block.\n", "no page has scores"),
        (f"<!-- table: scores -->\n\nProse, which must not be lost.\n\n{EMPTY_BLOCK}", "belongs to no block"),
        (f"{EMPTY_BLOCK}\n<!--table:scores-->\n", "belongs to no block"),
    ],
)
def test_an_unknown_unused_or_broken_block_is_refused(write_tables, tmp_path, text, message):
    (tmp_path / "README.md").write_text(text)
    with pytest.raises(InputError, match=message):
        write_tables.stale_pages(tmp_path, TABLES)
