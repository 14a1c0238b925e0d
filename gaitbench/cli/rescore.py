"""Score the events that the results under a folder have kept, with no training, and check each result against them.

gaitbench rescore runs
gaitbench rescore runs --tolerance-ms 100 --json
"""

import argparse
import json
import math
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="where the data is, as data.root=DIR")
    parser.add_argument("--tolerance-ms", type=float, default=65.0, help="default: 65")
    parser.add_argument("--json", action="store_true", help="print all the scores as JSON, by each result's folder")


def run(options: argparse.Namespace) -> int:
    """Return 1 if any result cannot be rescored, or does not follow from its events."""
    from gaitbench.cli.main import EXIT_FAILED, complain
    from gaitbench.errors import InputError, printable
    from gaitbench.experiment.plan import LoadedDatasets
    from gaitbench.experiment.predicted import rescore
    from gaitbench.experiment.result_format import PREDICTED_FILE
    from gaitbench.leaderboard.result_files import finished_results, fit_name
    from gaitbench.scoring.events import headline, ranked_events

    if not 0 <= options.tolerance_ms < math.inf:
        raise InputError(f"a tolerance of {options.tolerance_ms} ms is not valid. Give a positive number, such as 65.")
    results = finished_results(options.folder)
    paths = [path for path in results if path.with_name(PREDICTED_FILE).is_file()]
    if not paths:
        raise InputError(f"{options.folder}: holds no result with a {PREDICTED_FILE}. Run its fits again to get them.")
    if len(paths) < len(results):
        complain(f"left out {len(results) - len(paths)} result(s) with no {PREDICTED_FILE}.")

    loaded: LoadedDatasets = {}
    all_scores = {}
    status = 0
    for path in paths:
        try:
            scores, agrees = rescore(path, options.overrides, loaded, options.tolerance_ms)
        except InputError as error:
            complain(error)
            status = EXIT_FAILED
            continue
        name = fit_name(path, options.folder)
        all_scores[name] = scores
        if not agrees:
            complain(f"{path}: does not follow from its events. The data, the scoring or one of the two has changed.")
            status = EXIT_FAILED
        if not options.json:
            f1s = ", ".join(f"{event} F1 {scores[event]['f1'] or 0:.3f}" for event in ranked_events(scores))
            print(f"{printable(name)}: F1 area {headline(scores) or 0:.3f}; at {options.tolerance_ms:g} ms, {f1s}")
    if options.json:
        print(json.dumps(all_scores, indent=1))
    return status
