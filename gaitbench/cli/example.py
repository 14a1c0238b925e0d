"""Write a small simulated dataset folder, to copy the layout from for your own recordings."""

import argparse
from pathlib import Path


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path)
    parser.add_argument("--site", choices=["foot", "shank", "waist"], default="foot")


def run(options: argparse.Namespace) -> None:
    from shlex import quote

    from gaitbench.datasets.example import write_example

    write_example(options.folder, options.site)
    root_override = quote(f"data.root={options.folder}")
    print(f"Wrote SIMULATED recordings. Next: gaitbench fit data=folder {root_override}")
