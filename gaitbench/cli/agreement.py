"""Compare a detector's gait measures with a dataset's reference, with the person as the unit.

  gaitbench agreement waist data=mobilised
  gaitbench agreement foot data=folder data.root=my_study -o pairs.csv

The reference may be events, stride lengths or a speed. Recordings that the detector learned from are refused.
"""

import argparse
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("detector", help="a ready detector's name, or a file that fit wrote")
    parser.add_argument("data", nargs="+", metavar="data=NAME", help="the dataset, and any data.* settings")
    parser.add_argument("-o", "--output", type=Path, metavar="CSV", help="also write each bout's two values")
    parser.add_argument("--speed-model", metavar="FILE", help="a waist's speed from your own fit with target=speed")
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")
    parser.add_argument("--trust", action="store_true", help="allow a detector whose model class is not gaitbench's")
    parser.add_argument("--overwrite", action="store_true", help="replace an existing output file")


def run(options: argparse.Namespace) -> None:
    import pandas as pd

    from gaitbench.cli.terminal import progress_bar
    from gaitbench.datasets.catalogue import load_dataset
    from gaitbench.detector import Detector
    from gaitbench.detector.agreement import measure_pairs, refuse_learned, worn_together
    from gaitbench.detector.ready import path_of
    from gaitbench.experiment.config import resolve
    from gaitbench.experiment.data import dataset_files
    from gaitbench.experiment.result_format import caveats
    from gaitbench.files import csv_text, refuse_overwrite, write_text
    from gaitbench.gait.agreement import agreements

    if not any(word.startswith("data=") for word in options.data):
        raise InputError("name the dataset, as in data=mobilised, or data=folder data.root=DIR for your own.")
    detector = Detector.load(options.detector, trust=options.trust)
    speed_model = Detector.load(options.speed_model, trust=options.trust) if options.speed_model else None
    data = resolve([f"data.site={detector.site}", *options.data])["data"]
    if options.output:
        detector_files = [path_of(name) for name in (options.detector, options.speed_model) if name]
        refuse_overwrite(options.output, overwrite=options.overwrite, inputs=detector_files + dataset_files(data))
    recordings = load_dataset(data)
    refuse_learned(detector, speed_model, recordings)

    groups = worn_together(recordings)
    tables = []
    with progress_bar() as progress:
        for number, group in enumerate(groups):
            progress(group[0].name, number, len(groups))
            tables.append(measure_pairs(detector, group, speed_model))
    pairs = pd.concat(tables).dropna(subset="reference")
    if pairs.empty:
        raise InputError(f"{recordings[0].dataset}: has no labelled walk of three strides or more. Use other data.")
    if options.output:
        write_text(options.output, csv_text(pairs))

    facts = {key: any(getattr(recording, key) for recording in recordings) for key in ("simulated", "circular")}
    if options.json:
        print(json.dumps(facts | {"measures": agreements(pairs)}, indent=1))
        return
    for caveat in caveats(facts | {"same_person": False}):
        print(f"! {caveat}")
    print_agreements(agreements(pairs))


def print_agreements(measures: Mapping[str, Mapping[str, Any]]) -> None:
    """Print a table of what `agreements` returned."""
    from gaitbench.cli.terminal import console
    from gaitbench.gait.agreement import LEGEND, agreement_table

    if not measures:
        print("No walk has three labelled strides in a row, so no gait measure is compared.")
        return
    print(agreement_table(measures).to_string())
    console().print(LEGEND, soft_wrap=False)
