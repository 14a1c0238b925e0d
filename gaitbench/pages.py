"""Putting text and figures into a web page, so that users' text stays text."""

from base64 import b64encode
from collections.abc import Callable, Mapping
from io import BytesIO
from typing import TYPE_CHECKING, Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Without a date or matplotlib's version in it, the same figure always gives the same bytes.
_NO_METADATA = {"Date": None, "Creator": None, "Format": None, "Type": None}


def html_template(package: str, name: str, filters: Mapping[str, Callable[..., Any]] | None = None) -> Template:
    """Load a template from a package's `templates` folder. It has the filter `shown`, and any other `filters`."""
    templates = Environment(loader=PackageLoader(package), autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    templates.filters["shown"] = shown
    templates.filters.update(filters or {})
    return templates.get_template(name)


def shown(value: float, number_format: str) -> str:
    """Write a number with a true minus sign, or a dash if it is missing.

    >>> shown(-1.25, ".1f"), shown(float("nan"), ".1f")
    ('−1.2', '–')
    """
    return format(value, number_format).replace("-", "−") if pd.notna(value) else "–"


def image_source(figure: "Figure") -> str:
    """Return the figure as a `data:` URL, for the `src` of an `<img>`.

    It is an image and not inline SVG, so that nothing in it can run or clash with the page.

    >>> from matplotlib.figure import Figure
    >>> image_source(Figure())[:26]
    'data:image/svg+xml;base64,'
    """
    import matplotlib  # here, since it is slow to import

    content = BytesIO()
    # Text stays text, and is not drawn as outlines. With a fixed salt, the elements get the same ids in every run.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaitbench"}):
        figure.savefig(content, format="svg", metadata=_NO_METADATA)
    encoded = b64encode(content.getvalue()).decode()
    return f"data:image/svg+xml;base64,{encoded}"
