"""Filling in an HTML template, so that users' text stays text."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template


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
