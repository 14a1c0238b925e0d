"""Make a leaderboard row from events that were predicted elsewhere. The row is marked as external.

gaitbench enter events.csv --name my_net --like results/standard/RUN/result.json out=runs/my_net
gaitbench enter events.csv --name my_net data=voisard2023 data.site=waist data.subjects=published split=kfold
"""

import argparse
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("events", type=Path, help="an event file, with recording,time_s,event,side")
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="data, split, seed, out and overwrite")
    parser.add_argument("--name", required=True, help="what the leaderboard calls the model")
    parser.add_argument("--like", type=Path, metavar="RESULT.json", help="take the data, people and folds of a result")


def run(options: argparse.Namespace) -> None:
    from gaitbench.cli.terminal import print_result
    from gaitbench.experiment.predicted import enter

    print_result(enter(options.events, options.name, options.overrides, options.like))
