"""Users' text, made safe to show in a terminal, a table's row or a figure."""


def printable(text: str) -> str:
    r"""Return text as one line, with a space in place of each character that a terminal would act on.

    >>> printable("two\nlines")
    'two lines'
    """
    return "".join(character if character.isprintable() else " " for character in text)
