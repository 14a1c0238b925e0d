"""What a column's heading says: which sensor, quantity, axis and unit."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gaitbench.errors import InputError
from gaitbench.readers.units.spelling import unit_of
from gaitbench.recording import AXES

XYZ = ("x", "y", "z")
_KINDS = {
    "acc": r"acc|accl|accel|accele\w*?|acel\w*?|beschleunigung|g ?f|g ?force",
    "gyr": r"gyr|gyros?|g[iy]ros[ck]\w*?|ang(?:ular)? ?(?:vel|velocit\w+?|rate|speed)|rot(?:ation)? ?rate|omega",
    "gravity": r"grav|gravity",
}
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "as": "gyr"}
_TIME = re.compile(r"time|stamp|^(t|ts|x|secs?|seconds|ms|millis|micros|nanos|unix|utc|date)$|elapsed|epoch?\b|zeit")
_COUNTER = re.compile(r"(packet|sample|frame)? ?(counter|count|index|idx|number|no)|sample|frame")
_DEVICE = re.compile(r"(device|sensor|imu|node|mac|tag) ?(name|id|address|type|number|no)|device|address|mac")
_NO_GRAVITY = {"free", "linear", "lin", "user", "earth"}
_FILLERS = {"cal", "axis", "uncal", "sensor", "acceleration", "rotation"}
# Where a sensor has several, the first of these. Shimmer's wide-range accelerometer does not clip at heel strike.
VARIANTS = ("total", "", "wr", "ln", "hg", "uncalibrated", "free")
OTHER_QUANTITIES = re.compile(
    r"mag|compass|quat|orient|euler|angle|\bang\b|attitude|pos|vel|inc\b|force|moment|cop|bias|\b[mhqb] ?[xyz]\b"
)


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    kind: str = ""  # acc, gyr, gravity, time, counter, device, extra, or nothing that we read
    axis: str = ""  # also for a column of no known kind
    sensor: str = ""
    unit: str | None = None
    unit_text: str = ""  # what stood in the unit's place, whether or not it is known
    variant: str = ""
    rate_hz: float | None = None

    @property
    def is_signal(self) -> bool:
        return self.kind in _KINDS


def words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold())


def describe(index: int, name: str, unit_cell: str = "") -> Column:
    # Yost wraps a heading as %float(AccelX), and Noraxon puts the unit after a comma.
    bare = re.sub(r".*%\w+\((\w+)\)\W*", r"\1", name[:200])
    bare = re.sub(r",\s*([^,()\[\]]{1,9})$", r"(\1)", bare)
    brackets = [text.strip() for text in re.findall(r"[(\[{]((?:[^()\[\]{}]|\([^()]*\))*)[)\]}]", bare)]
    bare = re.sub(r"[(\[{](?:[^()\[\]{}]|\([^()]*\))*[)\]}]", " ", bare)
    words = words_of(bare) + [text.casefold() for text in brackets if text.casefold() in XYZ]
    bracket = next((text for text in brackets[::-1] if text.casefold() not in XYZ), "")
    text = re.sub(r"\bhigh ?g\b", "hg", " ".join(words))
    if _TIME.search(text) and (text != "x" or unit_of(bracket, "time")) and not _is_axis_of_sensor(text):
        unit = unit_of(bracket or unit_cell, "time") or next(filter(None, (unit_of(w, "time") for w in words)), None)
        return Column(index, name, "time", unit=unit if unit != "day" else None, unit_text=bracket)
    if _COUNTER.fullmatch(text) or _DEVICE.fullmatch(text):
        return Column(index, name, "counter" if _COUNTER.fullmatch(text) else "device")
    unit_text = (unit_cell.strip("[]() ") or bracket).strip()
    by_unit = next((k for k in ("acc", "gyr") if unit_of(unit_text, k) not in (None, "counts")), "")
    by_unit = "" if unit_text.casefold() == "degrees" else by_unit
    if not re.search("acc|gyr|mag|ang|quat|grav", text):  # no longer word names the quantity
        text = re.sub(r"\b(as|[agw]) ?([xyz])\b", lambda m: f"{by_unit or _LETTERS[m[1]]} {m[2]}", text)
    for kind, pattern in _KINDS.items():
        found = re.search(rf"\b(free|linear|lin|user|[xyz])?(?:{pattern})([xyz]|\d+)?\b", text)
        if found and not re.search(r"angular acc|accuracy|bias", text):
            rest = [*text[: found.start()].split(), *filter(None, found.groups()), *text[found.end() :].split()]
            kind = "gravity" if kind == "acc" and "gravity" in rest and not {"with", "including"} & set(rest) else kind
            if (column := _signal(Column(index, name, kind, unit_text=unit_text), rest, bracket)).axis:
                return column
    rest = re.sub(r"^([a-z]{1,4})([xyz])$", r"\1 \2", text).split()
    # A milligauss is written like a milli-g.
    kind = "" if re.search(r"mag|compass|bias|\b[mh] [xyz]", " ".join(rest)) else by_unit
    column = _signal(Column(index, name, kind, unit_text=unit_text), rest, bracket)
    return column if column.axis else Column(index, name)


def _is_axis_of_sensor(text: str) -> bool:
    return bool(re.search(r"(acc|gyr)\w* [xyz]$", text))


def _signal(column: Column, words: list[str], bracket: str) -> Column:
    """`words` are the heading's, less the one that names the quantity."""
    axes = [i for i, word in enumerate(words) if word in XYZ + AXES]
    axes = axes or [i for i, word in enumerate(words) if word in ("e", "n", "u") and column.kind]
    if not axes:
        return column
    axis, before, after = words[axes[-1]], words[: axes[-1]], words[axes[-1] + 1 :]
    kind = "gyr" if column.kind == "gyr" else "acc"
    cut = next((at for at in range(len(after)) if unit_of("".join(after[at:]), kind)), len(after))
    suffix = unit_of("".join(after[cut:]), kind)
    label = [w for w in before + after[:cut] if w not in _FILLERS and w != "gravity"]
    variant = "free" if _NO_GRAVITY & set(label) else next((w for w in label if w in VARIANTS), "")
    sensor = " ".join(dict.fromkeys(w for w in label if w not in _NO_GRAVITY and w not in VARIANTS))
    unit = "counts" if "uncal" in words else unit_of(bracket, kind) or unit_of(column.unit_text, kind) or suffix
    return replace(column, axis=axis, sensor=sensor, unit=unit, variant=variant)


def describe_all(names: Sequence[str], units: Sequence[str] = ()) -> list[Column]:
    """Repeated headings are numbered as further sensors."""
    columns = [describe(i, name, units[i] if i < len(units) else "") for i, name in enumerate(names)]
    if any(re.match(r"g ?f", c.name, re.IGNORECASE) and c.kind == "acc" for c in columns):
        # Beside Physics Toolbox's g-force, `ax` is the acceleration without gravity.
        columns = [replace(c, variant="free") if re.match(r"a[xyz]\b", c.name) else c for c in columns]
    keys = [(c.kind, c.axis, c.sensor, c.variant, c.unit == "counts") for c in columns]
    totals = Counter(key for key, c in zip(keys, columns, strict=True) if c.is_signal)
    repeats = {label: {n for key, n in totals.items() if key[2] == label} for label in {key[2] for key in totals}}
    numbered = {key[2] for key, count in totals.items() if key[0] == "acc" and count > 1}
    numbered = numbered if any(key[0] == "acc" for key in totals) else {key[2] for key, n in totals.items() if n > 1}
    seen, latest = Counter[object](), Counter[str]()
    for i, (column, key) in enumerate(zip(columns, keys, strict=True)):
        if column.is_signal and column.sensor in numbered:
            seen[key] += 1
            latest[column.sensor] = max(latest[column.sensor], seen[key])
            # Where only some sensors have a gyroscope, it belongs to the accelerometer before it.
            number = seen[key] if len(repeats[column.sensor]) == 1 else latest[column.sensor]
            columns[i] = replace(column, sensor=f"{column.sensor} #{number}".strip())
    return columns


def sensor_called(wanted: str | None, sensors: Sequence[str]) -> str:
    """The one of `sensors` that has the wanted words in its name."""
    matching = list(sensors)
    if wanted is not None:
        words = [word for word in words_of(wanted) if word not in _FILLERS] or words_of(wanted)
        matching = (
            [name for name in sensors if name == wanted]
            or [name for name in sensors if words_of(name) == words]
            or [name for name in sensors if set(words) <= set(words_of(name))]
        )
    if len(matching) != 1:
        problem = f"holds {len(sensors)} sensors" if wanted is None else f"has no one sensor called {wanted!r}"
        if list(sensors) == [""]:
            raise InputError(f"{problem}: it holds one, with no name. Leave --sensor out.")
        raise InputError(f"{problem}. Pass --sensor with one of: {', '.join(map(repr, sensors))}.")
    return matching[0]


def choose(columns: Sequence[Column], sensor: str | None, *, free: bool) -> tuple[list[Column], list[str]]:
    """One sensor's trios, accelerometer first, and notes on the choice. `free`: add gravity wherever it is given."""
    signals = [c for c in columns if c.is_signal]
    lead = next(kind for kind in _KINDS if any(c.kind == kind for c in signals))
    leading = [c for c in signals if c.kind == lead]
    sensors = list(dict.fromkeys(c.sensor for c in [c for c in leading if c.variant != "free"] or leading))
    name, chosen, notes = sensor_called(sensor, sensors), list[Column](), []
    for kind in _KINDS:
        every = [c for c in signals if c.kind == kind]
        own = [c for c in every if c.sensor == name] or every * (len(sensors) == 1)
        lacks_gravity = (
            chosen and chosen[0].kind == "acc" and chosen[0].variant in (("free", "") if free else ("free",))
        )
        if kind == "gravity" and chosen and not lacks_gravity:
            continue
        if not own:
            strays = [c for c in every if c.sensor not in sensors and kind == "gyr"]
            notes += [f"left {c.name} unused, not knowing its sensor; --columns adds it" for c in strays[:1]]
            continue
        own.sort(key=lambda c: (c.unit == "counts", VARIANTS.index(c.variant)))
        alike = [c for c in own if (c.sensor, c.variant, c.unit == "counts") == _set_of(own[0])]
        order = AXES if any(c.axis in AXES for c in alike) else XYZ
        by_axis = {c.axis: c for c in reversed(alike)}
        if own[0].variant == "free" and not any(c.kind == "gravity" for c in signals):
            raise InputError(
                "has free acceleration only, with gravity removed. Export the raw acceleration and angular velocity."
            )
        if missing := [axis for axis in order if axis not in by_axis]:
            raise InputError(f"has {own[0].name} but no {missing[0]} axis beside it. Name the columns with --columns.")
        chosen += [by_axis[axis] for axis in order]
        if rivals := [c for c in own if c not in chosen and c.variant != "free" and c.unit != "counts"]:
            notes.append(
                f"used column {chosen[-3].index + 1}, {chosen[-3].name}, and its pair, not column "
                f"{rivals[0].index + 1}, {rivals[0].name}; --columns changes it"
            )
    return chosen, notes


def _set_of(column: Column) -> tuple[str, str, bool]:
    return column.sensor, column.variant, column.unit == "counts"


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


def kind_in_name(name: str) -> str:
    """What a file's or a sheet's name says that it holds: acc, free, gyr, gravity, other or nothing."""
    text = " ".join(words_of(name))
    kinds = {
        "acc": r"\b(acc|accel\w*|acel\w*|beschleunigung\w*)\b",
        "gyr": r"\b(gyr\w*|giro\w*|angular vel\w*|rotation rate)\b",
        "gravity": r"\bgravity\b",
        "other": r"\b(magnet\w*|mag|orientations?|quaternions?|euler|compass)\b",
    }
    found = [kind for kind, pattern in kinds.items() if re.search(pattern, text)]
    if found == ["acc"] and re.search(r"\b(linear\w*|free|without)\b", text):
        return "free"
    return found[0] if len(found) == 1 else ""
