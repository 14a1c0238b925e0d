"""Train a model and score it on unseen people.

gaitbench fit model=esn
gaitbench fit model=tcn data=voisard2023 data.site=waist split=kfold seed=0 out=runs/tcn
"""

import argparse
import time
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

    from gaitbench.cli.terminal import print_result, progress
    from gaitbench.experiment.config import expand, rerun, resolve
    from gaitbench.experiment.result_format import read_result

    runs = expand(options.overrides) if options.multirun else [options.overrides]
    saved = read_result(options.saved) if options.saved else None
    configs = [rerun(saved["config"], own) if saved else resolve(own, options.config_dir) for own in runs]
    if options.cfg:
        print("".join(yaml.safe_dump(config, sort_keys=False, allow_unicode=True) for config in configs), end="")
        return
    group = None
    if len(runs) > 1:
        from gaitbench.experiment.distributed import check_one_of_many

        group = Path(configs[0]["out"] or time.strftime("multirun-%Y%m%d-%H%M%S")).name
        for number, config in enumerate(configs):
            check_one_of_many(config)
            config["out"] = config["out"] and f"{config['out']}/{number}"
    from gaitbench.experiment.plan import make_plan

    for config, overrides in zip(configs, runs, strict=True):
        plan = make_plan(config)
        with progress() as report:
            from gaitbench.experiment.run import run_plan

            result = run_plan(plan, (saved["overrides"] if saved else []) + overrides, report, group=group)
        print_result(result)
