"""The columns of a board's table: their titles, what they mean, and how the numbers of a row are written in them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from gaitbench.errors import printable
from gaitbench.leaderboard.boards import Board
from gaitbench.leaderboard.paper_columns import PAPER_COLUMNS
from gaitbench.leaderboard.ranking import Row, unit_key
from gaitbench.recording import ACC, GYR
from gaitbench.scoring.signal_kinds import SIGNAL_KINDS, BoardColumn, SignalKind

# The columns that hold words, and so are aligned left.
WORD_COLUMNS = ("model", "standing", "channels", "target")
MISSING = "–"
DEFINITIONS = {
    "F1": "It is 1 if no event is missed and none is false. HS is the heel strike and TO the toe-off, and a detected "
    "event counts if it is within 65 ms of the reference. MAE is the mean timing error of those events, in ms.",
    "F1 area": "This is the mean F1 over tolerances of 10 to 100 ms, so it rewards exact timing. It is averaged over "
    "HS and TO and over seeds, and it sets the rank. In brackets is its 95 % bootstrap interval over people.",
    "by person": "This is the mean of each person's own F1 area. The column before it weighs people by their steps.",
    "vs leader": "This is by how much a row is better than the leader by person, so a worse row has a negative figure. "
    "Its 95 % interval allows for the people of one fold sharing a fit. A ‡ marks a row whose F1 area tells another "
    "story.",
    "standing": "'Behind' means that this interval lies below 0, with no correction for the number of rows. "
    "'Equivalent' means that the 90 % interval lies within ±0.01. 'Unresolved' means that neither is shown, and not "
    "that the two are equal. 'Untested' means that there are under six people.",
    "live": "This is how much signal after an event the detector needs before it can report it. An offline detector "
    "needs the whole recording.",
    "trained": "This is the number of weights that were fitted. A reservoir has many more that are random and fixed.",
    "fit s": "This is the CPU seconds that one fold takes to fit, without compiling. A * marks training that ran to "
    "the end of its budget. A † after a model marks a readout that was finally refitted on the validation people too, "
    "and so learned from more people than the rest.",
    "MACs/s": "This is the model's multiply-adds for a second of signal, in millions, without filters or decoder. "
    "Arshad's LSTMs and GRUs rerun their whole window for every sample, and 'stateful' is what one recurrent step a "
    "sample would cost.",
    "false/h": "This is the number of heel strikes that are found in an hour of rest.",
    "force": "Zone MAE is the error of vertical force at 10-18 % and at 44-52 % of the gait cycle. R² (z) is on force "
    "that was z-scored in each recording, and is not comparable with R² in body weights.",
    "speed MAE": "This is the error of a bout's speed in m/s. A table of it is ranked and compared by each person's "
    "mean of that.",
}
LEGEND = tuple(f"{term}: {meaning}" for term, meaning in DEFINITIONS.items())


class Cell(NamedTuple):
    """What a cell of a table says, and the value that it is sorted by."""

    text: str
    value: Any


@dataclass(frozen=True)
class _Column:
    """One column of a table.

    Attributes:
        title: Its heading.
        key: The key of the value in a row that the column is sorted by.
        write: Gives the text for a row in which that value is not None.
        if_none: Gives the text for a row in which it is None.
        always_shown: Whether the column stays when the value is None in every row.
        in_brief: Whether the brief form of the table has the column too.
        best: For a score, `max` or `min`, whichever finds the best value.
    """

    title: str
    key: str
    write: Callable[[Row], str]
    if_none: Callable[[Row], str] = lambda row: MISSING
    always_shown: bool = False
    in_brief: bool = True
    best: Callable[..., Any] | None = None

    def cell(self, row: Row) -> Cell:
        """Return this column's cell in `row`."""
        value = row[self.key]
        return Cell(self.if_none(row) if value is None else self.write(row), value)


def cells(board: Board, rows: list[Row], *, brief: bool = False) -> dict[str, list[Cell]]:
    """Turn `ranking.rows` into each column's cells, by its title. Most columns are left out if they would be empty.

    With `brief`, only the main columns are kept, so that the table fits a terminal.
    """
    return {column.title: [column.cell(row) for row in rows] for column in _columns(board, rows, brief=brief)}


def shown_rows(board: Board, rows: list[Row]) -> list[Row]:
    """Return those of a board's rows that were chosen to be shown, which by default is all."""
    return [row for row in rows if not board.shown_rows or row["model"] in board.shown_rows]


def best_cells(board: Board, rows: list[Row]) -> set[tuple[int, str]]:
    """Return where each score is best among the `shown_rows`, as (row number, title). Those that read alike tie."""
    found = set()
    for column in _columns(board, rows, brief=False):
        known = {number: column.cell(row) for number, row in enumerate(shown_rows(board, rows))}
        known = {number: cell for number, cell in known.items() if cell.value is not None}
        if column.best and len(known) > 1:
            best_text = column.best(known.values(), key=lambda cell: cell.value).text.split()[0]
            found |= {(number, column.title) for number, cell in known.items() if cell.text.split()[0] == best_text}
    return found


def short_channels(row: Row) -> str:
    """Return a row's channels, in which all three axes of a sensor go by the sensor's name.

    >>> short_channels({"channels": "acc_ap acc_ml acc_v gyr_ml"})
    'acc+gyr_ml'
    """
    text = row["channels"].replace(" ".join(ACC), "acc").replace(" ".join(GYR), "gyr")
    return str(text.replace(" ", "+"))


def titles_and_body(board: Board, rows: list[Row], *, brief: bool = False) -> tuple[list[str], list[list[str]]]:
    """Return the titles of a board's columns, and the texts of each shown row. The arguments are those of `cells`."""
    columns = _columns(board, rows, brief=brief)
    body = [[printable(column.cell(row).text) for column in columns] for row in shown_rows(board, rows)]
    return [column.title for column in columns], body


def _columns(board: Board, rows: list[Row], *, brief: bool) -> list[_Column]:
    columns = [
        *_standing_columns(),
        *_event_columns(board.events),
        *_paper_columns(rows[0]),
        *_signal_columns(rows),
        _plain("false/h", "false_per_hour", ".0f", best=min),
        *_cost_columns(),
    ]
    if board.shown_columns:
        return [column for title in board.shown_columns for column in columns if column.title == title]
    columns = [column for column in columns if column.in_brief or not brief]
    return [column for column in columns if column.always_shown or any(row[column.key] is not None for row in rows)]


def _standing_columns() -> list[_Column]:
    return [
        _plain("#", "rank", "d"),
        _Column("model", "model", _model_text),
        _Column("F1 area", "f1_area", _area_text, best=max),
        _plain("by person", "f1_area_by_person", ".3f"),
        _Column("vs leader", "difference", _difference_text),
        _Column("standing", "p", lambda row: row["standing"], if_none=lambda row: "leader", always_shown=True),
        _Column("channels", "channels", short_channels, in_brief=False),
        _plain("target", "target", "s", in_brief=False),
    ]


def _event_columns(events: tuple[str, ...]) -> list[_Column]:
    columns = []
    for event in events:
        columns.append(_plain(f"{event} F1", f"{event}_f1", ".3f", best=max))
        # With no hits there is no MAE, and the table should show that it is missing.
        columns.append(_plain(f"{event} MAE", f"{event}_mae_ms", ".1f", always_shown=True, best=min))
    return columns


def _paper_columns(row: Row) -> list[_Column]:
    """A row holds the papers' metrics only if they were asked for. As with events, a missing MAE is shown."""
    return [
        _plain(title, key, spec, always_shown=title.endswith("MAE"))
        for key, (title, spec) in PAPER_COLUMNS.items()
        if key in row
    ]


def _signal_columns(rows: list[Row]) -> list[_Column]:
    columns = []
    for kind in SIGNAL_KINDS.values():
        headline, *others = (_signal_column(kind, column) for column in kind.columns)
        # Scores in different units have no best.
        if len({row.get(unit_key(kind)) for row in rows if row[headline.key] is not None}) == 1:
            headline = replace(headline, best=max if kind.higher_is_better else min)
        columns += [headline, *others]
    return columns


def _signal_column(kind: SignalKind, column: BoardColumn) -> _Column:
    keys = [value.row_key for value in column.values]

    def write(row: Row) -> str:
        numbers = [MISSING if row[key] is None else format(row[key], column.spec) for key in keys]
        suffix = column.unit_suffixes.get(row[unit_key(kind)], "") if column.unit_suffixes else ""
        return " / ".join(numbers) + suffix

    return _Column(column.title, keys[0], write, in_brief=column.in_brief)


def _cost_columns() -> list[_Column]:
    return [
        _Column("live", "look_ahead_ms", _look_ahead_text, if_none=_no_look_ahead_text, always_shown=True),
        _plain("trained", "trained_parameters", ","),
        _Column("fit s", "fit_cpu_s", _fit_time_text),
        _Column("MACs/s", "macs_per_second", _macs_text, in_brief=False),
        _plain("× real time", "times_real_time", ",.0f", in_brief=False),
        _plain("seeds", "seeds", "d", in_brief=False),
    ]


def _plain(title: str, key: str, spec: str, **options: Any) -> _Column:
    """Return a column that shows one value, in the format `spec`."""
    return _Column(title, key, lambda row: format(row[key], spec), **options)


def _model_text(row: Row) -> str:
    return f"{row['model']} †" if row["refit"] else row["model"]


def _area_text(row: Row) -> str:
    text = f"{row['f1_area']:.3f}"
    if row["f1_area_low"] is not None:
        text += f" [{row['f1_area_low']:.2f}, {row['f1_area_high']:.2f}]"
    return text


def _difference_text(row: Row) -> str:
    text = f"{row['difference']:.3f}"
    if row["difference_low"] is not None:
        text += f" [{row['difference_low']:.3f}, {row['difference_high']:.3f}]"
    return f"{text} ‡" if row["pooled_disagrees"] else text


def _look_ahead_text(row: Row) -> str:
    return f"{row['look_ahead_ms']:.0f} ms"


def _no_look_ahead_text(row: Row) -> str:
    return MISSING if row["external"] else "offline"


def _fit_time_text(row: Row) -> str:
    text = f"{row['fit_cpu_s']:.1f}"
    return f"{text}*" if row["stopped_by_cap"] else text


def _macs_text(row: Row) -> str:
    text = _in_millions(row["macs_per_second"])
    if row["stateful_macs_per_second"]:
        text += f", stateful {_in_millions(row['stateful_macs_per_second'])}"
    return text


def _in_millions(count: float) -> str:
    millions = count / 1e6
    # From 100 up, three significant digits would leave a bare decimal point or need an exponent.
    return f"{millions:,.0f} M" if millions >= 100 else f"{millions:#.3g} M"
