"""Embedding a matplotlib figure in an HTML page."""

from base64 import b64encode
from io import BytesIO

import matplotlib
from matplotlib.figure import Figure

# Without a date or matplotlib's version in it, the same figure always gives the same bytes.
_NO_METADATA = {"Date": None, "Creator": None, "Format": None, "Type": None}


def image_source(figure: Figure) -> str:
    """Return the figure as a `data:` URL, for the `src` of an `<img>`.

    It is an image and not inline SVG, so that nothing in it can run or clash with the page.

    >>> image_source(Figure())[:26]
    'data:image/svg+xml;base64,'
    """
    content = BytesIO()
    # Text stays text, and is not drawn as outlines. With a fixed salt, the elements get the same ids in every run.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaitbench"}):
        figure.savefig(content, format="svg", metadata=_NO_METADATA)
    encoded = b64encode(content.getvalue()).decode()
    return f"data:image/svg+xml;base64,{encoded}"
