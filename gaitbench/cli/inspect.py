"""Show how a sensor file is read: its format, rate, start, columns, units and gaps, and what was assumed or unused."""

import argparse
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gaitbench.cli.file_options import add_file_options, file_options
from gaitbench.errors import printable

if TYPE_CHECKING:
    from gaitbench.recording import FloatArray

Line = tuple[str, str]  # a label, and the text beside it

# Longer lists are cut, so that the output fits on a screen. `--json` gives more.
MAX_UNUSED_SHOWN = 20
MAX_GAPS_SHOWN = 10
# A channel's mean is taken over at most this many evenly spaced samples, since it would copy a week-long channel.
MAX_SAMPLES_IN_MEAN = 1_000_000
STORAGE_KEYS = ("container", "sheet", "encoding", "separator", "decimal")


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    add_file_options(parser)


def run(options: argparse.Namespace) -> None:
    from gaitbench.readers.read import read_file

    reading = read_file(options.file, file_options(options))
    report = reading.report
    if options.json:
        print(json.dumps(report, indent=1))
        return
    stated_axes = None if options.axes == "auto" else options.axes
    lines = [
        *_file_lines(report),
        *_channel_lines(report, reading.recording.signals, stated_axes),
        *_unused_lines(report["unused"]),
        *_clock_lines(report["timing"]),
        *_advice_lines(report),
    ]
    print("\n".join(printable(f"{label:8} {text}") for label, text in lines))


def _file_lines(report: Mapping[str, Any]) -> list[Line]:
    storage = ", ".join(f"{key} {report[key]!r}" for key in STORAGE_KEYS if key in report)
    return [
        ("format", f"{report['format']} ({storage})"),
        ("rate", f"{report['rate_hz']:.6g} Hz, from {report['rate_source']}"),
        ("start", _start_text(report)),
        ("length", f"{report['n_samples']:,} samples, {report['duration_s']:.2f} s"),
    ]


def _start_text(report: Mapping[str, Any]) -> str:
    if not report["started"]:
        return "the file has no date and time"
    return f"{report['started']}, in {report['timezone'] or 'no stated time zone'}"


def _channel_lines(report: Mapping[str, Any], signals: "FloatArray", stated_axes: str | None) -> list[Line]:
    """Give each channel's column and unit in the file, and its mean and range in SI units."""
    lines = []
    for channel, column, values in zip(report["channels"], report["columns"], signals.T, strict=True):
        sensor = channel.partition("_")[0]  # `acc` or `gyr`
        si_unit = "m/s²" if sensor == "acc" else "rad/s"
        # Once axes are mapped, a channel may come from any of its sensor's three columns.
        source = "" if stated_axes else f"{column} "
        lines.append((channel, f"{source}in {report['units'][sensor]}: {_mean_and_range(values)} {si_unit}"))
    if stated_axes:
        lines.append(("columns", f"{', '.join(report['columns'])}, turned by {stated_axes}"))
    return lines


def _mean_and_range(values: "FloatArray") -> str:
    import numpy as np

    step = len(values) // MAX_SAMPLES_IN_MEAN + 1
    mean = np.nanmean(values[::step], dtype=float)
    return f"mean {mean:.2f}, {np.nanmin(values):.2f} to {np.nanmax(values):.2f}"


def _unused_lines(unused: Sequence[str]) -> list[Line]:
    if not unused:
        return []
    text = ", ".join(unused[:MAX_UNUSED_SHOWN])
    if len(unused) > MAX_UNUSED_SHOWN:
        text += f", and {len(unused) - MAX_UNUSED_SHOWN} more"
    return [("unused", text)]


def _clock_lines(timing: Mapping[str, Any]) -> list[Line]:
    # Each integer in `timing` counts one kind of fault, and its key says which.
    faults = []
    for name, count in timing.items():
        if isinstance(count, int) and count != 0:
            faults.append(f"{count:g} {name.replace('_', ' ')}")
    lines = [("clock", ", ".join(faults) or "no lost or repeated samples")]

    gaps = timing["gaps"]
    for gap in gaps[:MAX_GAPS_SHOWN]:
        lines.append(("gap", f"{gap['duration_s']:.2f} s at {gap['start_s']:.2f} s"))
    if len(gaps) > MAX_GAPS_SHOWN:
        lines.append(("", f"and {len(gaps) - MAX_GAPS_SHOWN} more gaps"))
    for slow in timing["slow_stretches"][:MAX_GAPS_SHOWN]:
        lines.append(("slow", f"{slow['duration_s']:.2f} s at {slow['start_s']:.2f} s, at {slow['rate_hz']:.3g} Hz"))
    return lines


def _advice_lines(report: Mapping[str, Any]) -> list[Line]:
    """Give what the reader assumed, and what to do about axes that are still the sensor's x, y and z."""
    lines = [("assumed", note) for note in report["assumed"]]
    if report["channels"][0].endswith("_x"):
        lines.append(("axes", "not mapped to the body. Ready detectors work them out: gaitbench predict waist FILE"))
        lines.append(
            ("", "Others need --axes auto, or --axes as worn. An axis that points up has a mean of up to +9.8")
        )
    return lines
