"""What a column's heading says: which sensor, quantity, axis and unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gaitbench.errors import InputError
from gaitbench.readers.units import unit_of
from gaitbench.recording import AXES

XYZ = ("x", "y", "z")
_KINDS = {
    "acc": r"acc|accl|accel|accelerations?|accelerometers?",
    "gyr": r"gyr|gyros?|gyroscopes?|ang(?:ular)? ?(?:vel|velocity|rate)|rotation ?rate|omega",
}
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr"}
_TIME = re.compile(r"time|stamp|^(t|x|secs?|seconds|ms|millis|micros|epoch|unix|utc)$|elapsed")
_COUNTER = re.compile(r"(packet|sample|frame)? ?(counter|count|index|idx|number|no)|sample|frame")
_NO_GRAVITY = {"free", "linear", "lin", "user", "earth"}
# Shimmer has two accelerometers. The wide-range one does not clip at heel strike.
_VARIANTS = ("wr", "ln", "hg")


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    kind: str = ""  # acc, gyr, time, counter, or nothing that we read
    axis: str = ""
    sensor: str = ""
    unit: str | None = None
    unit_text: str = ""  # what stood in the unit's place, whether or not it is known
    variant: str = ""  # wr, ln, hg, or free where gravity has been removed


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def describe(index: int, name: str, unit_cell: str = "") -> Column:
    brackets = re.findall(r"[(\[{](.*)[)\]}]", name[:200])
    bracket = brackets[0] if brackets else ""
    bare = re.sub(r"[(\[{].*[)\]}]", " ", name[:200])
    if bracket.casefold() in XYZ:
        bare, bracket = f"{bare} {bracket}", ""
    words = words_of(bare)
    text = " ".join(words)
    if _TIME.search(text) and (text != "x" or bracket):
        unit = unit_of(bracket or unit_cell, "time") or next(filter(None, (unit_of(w, "time") for w in words)), None)
        return Column(index, name, "time", unit=unit)
    if _COUNTER.fullmatch(text):
        return Column(index, name, "counter")
    text = re.sub(r"\b([agw]) ?([xyz])\b", lambda m: f"{_LETTERS[m[1]]} {m[2]}", text) if _short(text) else text
    for kind, pattern in _KINDS.items():
        found = re.search(rf"\b(free|linear|lin|user|[xyz])?(?:{pattern})([xyz]|\d+)?\b", text)
        if not found or "angular acc" in text:
            continue
        rest = [*text[: found.start()].split(), *filter(None, found.groups()), *text[found.end() :].split()]
        axes = [i for i, word in enumerate(rest) if word in XYZ + AXES] or [i for i, w in enumerate(rest) if w in "enu"]
        if not axes:
            continue
        axis, before, after = rest[axes[-1]], rest[: axes[-1]], rest[axes[-1] + 1 :]
        suffix = unit_of("".join(after), kind)
        label = [w for w in before + ([] if suffix else after) if w not in ("cal", "axis", "uncal")]
        variant = "free" if _NO_GRAVITY & set(label) else next((w for w in label if w in _VARIANTS), "")
        sensor = " ".join(dict.fromkeys(w for w in label if w not in _NO_GRAVITY and w not in _VARIANTS))
        unit = unit_of(bracket, kind) or unit_of(unit_cell, kind) or suffix
        unit_text = (unit_cell.strip("[]() ") or bracket).strip()
        return Column(index, name, kind, axis, sensor, "counts" if "uncal" in rest else unit, unit_text, variant)
    return Column(index, name)


def _short(text: str) -> bool:
    """Whether `ax` or `g y` can be the quantity, because no longer word names it."""
    return not re.search("acc|gyr|mag|ang|quat", text)


def describe_all(names: Sequence[str], units: Sequence[str] = ()) -> list[Column]:
    """Repeated headings are numbered as further sensors."""
    columns = [describe(i, name, units[i] if i < len(units) else "") for i, name in enumerate(names)]
    keys = [(c.kind, c.axis, c.sensor, c.variant, c.unit == "counts") for c in columns]
    totals, seen = Counter(keys), Counter[object]()
    for i, (column, key) in enumerate(zip(columns, keys, strict=True)):
        seen[key] += 1
        if column.axis and totals[key] > 1:
            columns[i] = replace(column, sensor=f"{column.sensor} #{seen[key]}".strip())
    return columns


def choose(columns: Sequence[Column], sensor: str | None) -> tuple[list[Column], list[str]]:
    """One sensor's accelerometer then gyroscope columns, and notes on the choice."""
    signals = [c for c in columns if c.axis]
    calibrated = [c for c in signals if c.unit != "counts"]
    usable = [c for c in calibrated if c.variant != "free"]
    if not any(c.kind == "acc" for c in usable):
        if any(c.variant == "free" for c in calibrated):
            raise InputError(
                "has free acceleration only, with gravity removed. Export the raw acceleration and angular velocity."
            )
        if any(c.kind == "acc" for c in signals):
            raise InputError("holds uncalibrated raw counts. Export the calibrated data.")
    sensors = list(dict.fromkeys(c.sensor for c in usable if c.kind == "acc")) or [c.sensor for c in usable][:1]
    matching = sensors
    if sensor is not None:
        exact = [name for name in sensors if words_of(name) == words_of(sensor)]
        matching = exact or [name for name in sensors if set(words_of(sensor)) <= set(words_of(name))]
    if len(matching) != 1:
        problem = f"holds {len(sensors)} sensors" if sensor is None else f"has no one sensor called {sensor!r}"
        raise InputError(f"{problem}. Pass --sensor with one of: {', '.join(map(repr, sensors))}.")
    gyroscopes = {c.sensor for c in usable if c.kind == "gyr"}
    chosen, notes = [], []
    for kind in ("acc", "gyr"):
        alone = len(sensors) == 1 and len(gyroscopes) == 1 and kind == "gyr"
        own = [c for c in usable if c.kind == kind and (alone or c.sensor == matching[0])]
        variants = sorted({c.variant for c in own}, key=["", *_VARIANTS].index)
        by_axis = {c.axis: c for c in own if c.variant == variants[0]}
        order = AXES if set(by_axis) & set(AXES) else XYZ
        if own and (missing := [axis for axis in order if axis not in by_axis]):
            raise InputError(f"has {own[0].name} but no {missing[0]} axis beside it. Name the columns with --columns.")
        chosen += [by_axis[axis] for axis in order if own]
        if len(variants) > 1:
            notes.append(
                f"used {chosen[-3].name} and its pair, not the {variants[1].upper()} sensor; --columns changes it"
            )
    return chosen, notes


def named(columns: Sequence[Column], wanted: str) -> Column:
    """By heading, or by place counted from 1."""
    found = [c for c in columns if c.name.casefold() == wanted.strip().casefold()]
    if not found and wanted.strip().isdecimal():
        found = [c for c in columns if c.index == int(wanted) - 1]
    if len(found) != 1:
        raise InputError(f"has no one column called {wanted!r}. Give its place, counted from 1. {listing(columns)}")
    return found[0]


def listing(columns: Sequence[Column]) -> str:
    names = [c.name[:30] for c in columns if c.name]
    return f"Its columns are: {', '.join(names[:12])}{' …' * (len(names) > 12)}."
