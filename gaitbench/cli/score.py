"""Score an event file (time_s,event,side) against a reference, with the benchmark's scorer."""

import argparse
import json
from pathlib import Path
from typing import Any


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reference", type=Path)
    parser.add_argument("detected", type=Path)
    parser.add_argument("--tolerance-ms", type=float, default=65.0, help="default: 65")
    parser.add_argument(
        "--measures",
        action="store_true",
        help="also compare cadence, stance and the other gait measures, taking each recording as one person",
    )
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")


def run(options: argparse.Namespace) -> None:
    from gaitbench.cli.agreement import print_agreements
    from gaitbench.cli.terminal import print_scores
    from gaitbench.scoring.files import score

    scores = score(reference=options.reference, detected=options.detected, tolerance_ms=options.tolerance_ms)
    measures = _measures(options.reference, options.detected) if options.measures else None
    if options.json:
        print(json.dumps(scores if measures is None else scores | {"measures": measures}, indent=1))
    else:
        print(f"Hits are within {options.tolerance_ms:g} ms.")
        print_scores(scores)
        if measures is not None:
            print_agreements(measures)


def _measures(reference: Path, detected: Path) -> dict[str, dict[str, Any]]:
    from gaitbench.gait.agreement import agreements, event_file_pairs
    from gaitbench.readers.labels.events import read_events

    return agreements(event_file_pairs(reference=read_events(reference), detected=read_events(detected)))
