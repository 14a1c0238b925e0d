"""Score an event file (time_s,event,side) against a reference, with the benchmark's scorer."""

import argparse
import json
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of `gaitbench score`."""
    parser.add_argument("reference", type=Path)
    parser.add_argument("detected", type=Path)
    parser.add_argument("--tolerance-ms", type=float, default=65.0, help="default: 65")
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")


def run(options: argparse.Namespace) -> None:
    """Score the detected events, and print the scores as a table or as JSON."""
    from gaitbench.cli.terminal import print_scores
    from gaitbench.scoring.files import score

    scores = score(reference=options.reference, detected=options.detected, tolerance_ms=options.tolerance_ms)
    if options.json:
        print(json.dumps(scores, indent=1))
    else:
        print(f"Hits are within {options.tolerance_ms:g} ms.")
        print_scores(scores)
