"""Show how a sensor file is read: its format, rate, columns, units and gaps, and what was assumed."""

import argparse
import json
from pathlib import Path

from gaitbench.cli.file_options import add_file_options, file_options


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--json", action="store_true", help="print it as JSON")
    add_file_options(parser)


def run(options: argparse.Namespace) -> None:
    import numpy as np

    from gaitbench.cli.main import printable
    from gaitbench.readers.signals import read_file

    reading = read_file(options.file, file_options(options))
    report, timing = reading.report, reading.report["timing"]
    if options.json:
        print(json.dumps(report, indent=1))
        return
    stored = [
        f"{key} {report[key]!r}" for key in ("container", "sheet", "encoding", "separator", "decimal") if key in report
    ]
    lines = [
        ("format", f"{report['format']} ({', '.join(stored)})"),
        ("rate", f"{report['rate_hz']:.6g} Hz, from {report['rate_source']}"),
        ("length", f"{report['n_samples']:,} samples, {report['duration_s']:.2f} s"),
    ]
    for channel, column, values in zip(report["channels"], report["columns"], reading.recording.signals.T, strict=True):
        spread = f"mean {np.nanmean(values):.2f}, {np.nanmin(values):.2f} to {np.nanmax(values):.2f}"
        unit = "m/s²" if channel.startswith("acc") else "rad/s"
        lines.append((channel, f"{column} in {report['units'][channel[:3]]}: {spread} {unit}"))
    counts = [
        f"{count:g} {name.replace('_', ' ')}" for name, count in timing.items() if isinstance(count, int) and count
    ]
    lines.append(("clock", ", ".join(counts) or "no lost or repeated samples"))
    lines += [("gap", f"{gap['duration_s']:.2f} s at {gap['start_s']:.2f} s") for gap in timing["gaps"][:10]]
    lines += [("", f"and {len(timing['gaps']) - 10} more gaps")] * (len(timing["gaps"]) > 10)
    lines += [("assumed", note) for note in report["assumed"]]
    if report["channels"][0].endswith("_x"):
        lines.append(
            ("axes", "not mapped to the body: predict needs --axes. The axis whose mean is near +9.8 points up")
        )
    print("\n".join(printable(f"{name:8} {text}") for name, text in lines))
