"""Figures inside a page."""

from base64 import b64encode
from io import BytesIO

import matplotlib
from matplotlib.figure import Figure


def image_source(figure: Figure) -> str:
    """An image, not inline SVG, so that nothing in it can run or clash with the page."""
    content = BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gaitbench"}):
        figure.savefig(content, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return f"data:image/svg+xml;base64,{b64encode(content.getvalue()).decode()}"
