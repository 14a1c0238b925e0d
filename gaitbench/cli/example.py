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
    print(f"Wrote SIMULATED recordings. To measure their gait: gaitbench study {quote(str(options.folder))} -o tables")
    print(f"To fit a model on them: gaitbench fit data=folder {quote(f'data.root={options.folder}')}")
