"""Write the tables of README.md and docs/*.md from the files in results/.

python tools/write_tables.py

A page asks for the table of `doc_tables.ready.cadence` by these two lines, and the table is written between them:

    <!-- table: ready.cadence -->
    <!-- end -->
"""

import importlib
import inspect
import pkgutil
import re
import sys
from collections.abc import Callable, Mapping
from pathlib import Path

import doc_tables
from doc_tables import ROOT, Rows

from gaitbench.errors import InputError
from gaitbench.files import write_text

Tables = Mapping[str, Callable[[], Rows | str]]

# Only a table or a quotation, and blank lines, may stand between the marks, so that a missing end mark costs no prose.
BLOCK = re.compile(r"^<!-- table: (\S+) -->\n(?:[|>].*\n|\n)*<!-- end -->$", re.MULTILINE)
MARK = re.compile(r"^<!-- *(?:table|end)\b.*", re.MULTILINE)
FIGURE = re.compile(r"\**[-−+]?\d|–$|$")


def all_tables() -> Tables:
    """Return each public function of the modules in `doc_tables`, under a name such as `ready.cadence`."""
    tables = {}
    for found in pkgutil.iter_modules(doc_tables.__path__):
        module = importlib.import_module(f"doc_tables.{found.name}")
        for name, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__ and not name.startswith("_"):
                tables[f"{found.name}.{name}"] = function
    return tables


def markdown(rows: Rows | str) -> str:
    """Return the rows as a table, in which a column of figures is set to the right. Text is set as a quotation."""
    if isinstance(rows, str):
        return f"> {rows}"
    titles = list(rows[0])
    rules = ["--:" if all(FIGURE.match(row[title]) for row in rows) else "---" for title in titles]
    lines = [f"| {' | '.join(titles)} |", f"|{'|'.join(rules)}|"]
    for row in rows:
        lines.append(f"| {' | '.join(row[title] for title in titles)} |")
    return "\n".join(lines)


def names_in(page: Path, text: str, tables: Tables) -> list[str]:
    """Return the names of the tables that a page asks for."""
    if stray := MARK.search(BLOCK.sub("", text)):
        raise InputError(
            f"{page}: {stray[0]} belongs to no block. "
            "Put only a table between the lines <!-- table: NAME --> and <!-- end -->."
        )
    names = BLOCK.findall(text)
    for name in names:
        if name not in tables:
            raise InputError(f"{page}: there is no table {name}. Add its function to tools/doc_tables/.")
    return names


def stale_pages(root: Path, tables: Tables) -> dict[Path, str]:
    """Return the new text of each page under `root` that has a table which is out of date."""

    def filled(block: re.Match[str]) -> str:
        # Some renderers would take a mark that touches the table for one of its rows.
        return f"<!-- table: {block[1]} -->\n\n{markdown(tables[block[1]]())}\n\n<!-- end -->"

    unused = set(tables)
    stale = {}
    for page in [root / "README.md", *sorted(root.glob("docs/*.md"))]:
        text = page.read_text(encoding="utf-8")
        unused -= set(names_in(page, text, tables))
        fresh = BLOCK.sub(filled, text)
        if fresh != text:
            stale[page] = fresh
    if unused:
        raise InputError(f"tools/doc_tables/: no page has {', '.join(sorted(unused))}. Use it, or delete its function.")
    return stale


def main() -> None:
    """Write no page unless all the tables can be made."""
    try:
        stale = stale_pages(ROOT, all_tables())
    except InputError as error:
        sys.exit(str(error))
    for page, text in stale.items():
        write_text(page, text)
        print(f"{page.relative_to(ROOT)}: a table has changed. Check that the text around it still holds.")


if __name__ == "__main__":
    main()
