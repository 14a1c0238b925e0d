"""Train a model and score it on unseen people.

gaitbench fit model=esn
gaitbench fit model=tcn data=voisard2023 data.site=waist split=kfold seed=0 out=runs/tcn
"""

import argparse
from pathlib import Path

GROUPS = ("model", "data", "split", "target", "budget")


def arguments(parser: argparse.ArgumentParser) -> None:
    from importlib.resources import files
    from textwrap import fill

    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs, such as model/mine.yaml")
    parser.add_argument("--from", dest="saved", type=Path, metavar="RESULT.json", help="rerun a saved config")
    parser.add_argument("--cfg", action="store_true", help="print the config and stop")
    parser.add_argument("-m", "--multirun", action="store_true", help="run each of several values, as in seed=0,1")
    lines = []
    for group in GROUPS:
        names = sorted(
            entry.name[:-5] for entry in (files("gaitbench.configs") / group).iterdir() if entry.name[0] != "_"
        )
        lines.append(fill(f"{group + '=':8}{', '.join(names)}", 79, subsequent_indent=" " * 8))
    parser.epilog = "\n".join(lines)


def run(options: argparse.Namespace) -> None:
    import yaml

    from gaitbench.experiment.config import expand, rerun, resolve
    from gaitbench.experiment.result_file import read_result
    from gaitbench.report.terminal import print_result, progress

    runs = expand(options.overrides) if options.multirun else [options.overrides]
    for number, overrides in enumerate(runs):
        if options.saved:
            saved = read_result(options.saved)
            config, overrides = rerun(saved["config"], overrides), saved["overrides"] + overrides
        else:
            config = resolve(overrides, options.config_dir)
        if options.cfg:
            print(yaml.safe_dump(config, sort_keys=False), end="")
            continue
        if len(runs) > 1 and config["out"]:
            config["out"] = f"{config['out']}/{number}"
        from gaitbench.experiment.plan import make_plan

        plan = make_plan(config)
        with progress() as report:
            from gaitbench.experiment.run import run_plan

            result = run_plan(plan, overrides, report)
        print_result(result)
