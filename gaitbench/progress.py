"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# It is called with a description, how much is done, and how much there is in all.
Progress = Callable[[str, float, float], None]


def no_progress(text: str, done: float, total: float) -> None:
    """The `Progress` of a caller who shows none."""


def part_of(progress: Progress, start: float, end: float, total: float = 1, *, name: str = "") -> Progress:
    """Return the `Progress` of the part of the work that runs from `start` to `end` of the `total`.

    >>> second_of_five = part_of(print, 1, 2, 5, name="fold 2")
    >>> second_of_five("fitting", 30, 60)
    fold 2, fitting 1.5 5
    """

    def of_part(text: str, done: float, part_total: float) -> None:
        progress(f"{name}, {text}" if name else text, start + (end - start) * done / part_total, total)

    return of_part
