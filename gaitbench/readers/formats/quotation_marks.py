"""Quotation marks that nothing closes. To a CSV parser, such a mark makes one cell of all the rows up to the next."""

from collections.abc import Callable, Sequence

from gaitbench.errors import InputError

# A quoted remark may run over a few lines. A cell with more line ends than this has swallowed the rows below it.
MOST_LINE_ENDS_IN_CELL = 20


def without_stray_quotes(text: str, is_sample: Callable[[str], bool]) -> str:
    r"""Remove the quotation marks of each line that leaves one open, if both it and the next line are samples.

    A remark that really runs over two lines leaves one of them without its numbers.

    >>> without_stray_quotes('1,"turn\n2,\n3,"two\nlines"\n', lambda line: line[0].isdigit())
    '1,turn\n2,\n3,"two\nlines"\n'
    """
    lines = text.split("\n")
    filled = [number for number, line in enumerate(lines) if line.strip()]
    in_remark = False
    for number, next_number in zip(filled, [*filled[1:], filled[-1]], strict=True):
        line = lines[number]
        if line.count('"') % 2 == 0:
            continue
        if not in_remark and is_sample(line) and is_sample(lines[next_number]):
            lines[number] = line.replace('"', "")
        else:
            in_remark = not in_remark
    return "\n".join(lines)


def refuse_swallowed_rows(rows: Sequence[Sequence[str]], lines: Sequence[int], separator: str, width: int) -> None:
    """Raise an InputError if a cell holds what look like further rows of `width` cells. `lines` number the rows."""
    for line, row in zip(lines, rows, strict=True):
        if "\n" not in "".join(row):
            continue
        for cell in row:
            later_lines = cell.split("\n")[1:]
            has_whole_row = separator != " " and any(text.count(separator) >= width - 1 > 0 for text in later_lines)
            if has_whole_row or len(later_lines) > MOST_LINE_ENDS_IN_CELL:
                raise InputError(f"row {line} opens a quotation mark that nothing closes. Delete it.")
