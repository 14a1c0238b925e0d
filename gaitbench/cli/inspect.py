"""Show how a sensor file is read: its format, rate, start, columns, units and gaps, and what was assumed or unused."""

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
    from gaitbench.readers.read import read_file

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
        ("start", report["started"] or "the file has no date and time"),
        ("length", f"{report['n_samples']:,} samples, {report['duration_s']:.2f} s"),
    ]
    for channel, column, values in zip(report["channels"], report["columns"], reading.recording.signals.T, strict=True):
        mean = np.nanmean(values[:: len(values) // 1_000_000 + 1], dtype=float)
        spread = f"mean {mean:.2f}, {np.nanmin(values):.2f} to {np.nanmax(values):.2f}"
        unit = "m/s²" if channel.startswith("acc") else "rad/s"
        # Once axes are mapped, a channel may come from any column of its trio.
        source = "" if options.axes and options.axes != "auto" else f"{column} "
        lines.append((channel, f"{source}in {report['units'][channel[:3]]}: {spread} {unit}"))
    if options.axes and options.axes != "auto":
        lines.append(("columns", f"{', '.join(report['columns'])}, turned by {options.axes}"))
    if unused := report["unused"]:
        lines.append(("unused", ", ".join(unused[:20]) + f", and {len(unused) - 20} more" * (len(unused) > 20)))
    counts = [
        f"{count:g} {name.replace('_', ' ')}" for name, count in timing.items() if isinstance(count, int) and count
    ]
    lines.append(("clock", ", ".join(counts) or "no lost or repeated samples"))
    lines += [("gap", f"{gap['duration_s']:.2f} s at {gap['start_s']:.2f} s") for gap in timing["gaps"][:10]]
    lines += [("", f"and {len(timing['gaps']) - 10} more gaps")] * (len(timing["gaps"]) > 10)
    lines += [("assumed", note) for note in report["assumed"]]
    if report["channels"][0].endswith("_x"):
        lines += [
            ("axes", "not mapped to the body. Ready detectors work them out: gaitbench predict waist FILE"),
            ("", "Others need --axes auto, or --axes as worn. The axis whose mean is near +9.8 points up"),
        ]
    print("\n".join(printable(f"{name:8} {text}") for name, text in lines))
