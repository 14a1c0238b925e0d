"""Train a model and score it on unseen people.

gaitbench fit model=esn
gaitbench fit model=tcn data=voisard2023 data.site=waist split=kfold seed=0 out=runs/tcn
"""

import argparse
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

# The same as `experiment.config.GROUPS`, which is not imported because `--help` should not wait for Hydra.
GROUPS = ("model", "data", "split", "target", "budget")
HELP_WIDTH = 79


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="Hydra overrides")
    parser.add_argument("--config-dir", type=Path, help="a folder of your own configs, such as model/mine.yaml")
    parser.add_argument("--from", dest="saved", type=Path, metavar="RESULT.json", help="rerun a saved config")
    parser.add_argument("--cfg", action="store_true", help="print the config and stop")
    parser.add_argument("-m", "--multirun", action="store_true", help="run each of several values, as in seed=0,1")
    parser.epilog = "\n".join(_choices_text(group) for group in GROUPS)


def run(options: argparse.Namespace) -> None:
    """Fit and print one run, or with `-m` each of several. With `--cfg`, only print their configs."""
    import yaml

    from gaitbench.errors import InputError
    from gaitbench.experiment.config import rerun, resolve
    from gaitbench.experiment.overrides import expand
    from gaitbench.experiment.result_format import is_external, read_result
    from gaitbench.experiment.sharing import with_paths_found
    from gaitbench.files import refuse_overwrite

    runs = expand(options.overrides) if options.multirun else [options.overrides]
    if options.saved:
        saved = read_result(options.saved)
        if is_external(saved):
            raise InputError(f"{options.saved}: has no model to fit, since its events were entered. Use rescore.")
        configs = [with_paths_found(rerun(saved["config"], overrides), options.saved) for overrides in runs]
        saved_overrides = saved["overrides"]
    else:
        configs = [resolve(overrides, options.config_dir) for overrides in runs]
        saved_overrides = []

    if options.cfg:
        for config in configs:
            print(yaml.safe_dump(config, sort_keys=False, allow_unicode=True), end="")
        return
    group = _prepare_multirun(configs) if len(configs) > 1 else None
    for config, overrides in zip(configs, runs, strict=True):
        if options.saved and config["out"]:
            written = Path(os.path.expanduser(str(config["out"])), "result.json")
            refuse_overwrite(written, overwrite=True, inputs=[options.saved])
        _fit_and_print(config, saved_overrides + overrides, group)


def _choices_text(group: str) -> str:
    """Return the part of the help that lists a group's choices, such as `budget= long, matched, …`."""
    from importlib.resources import files
    from textwrap import fill

    file_names = [entry.name for entry in (files("gaitbench.configs") / group).iterdir()]
    choices = sorted(name.removesuffix(".yaml") for name in file_names if not name.startswith("_"))
    label = f"{group}=".ljust(8)
    return fill(label + ", ".join(choices), HELP_WIDTH, subsequent_indent=" " * len(label))


def _prepare_multirun(configs: Sequence[dict[str, Any]]) -> str:
    """Check each run, and give it a numbered folder inside `out`. Return the name under which W&B groups them."""
    from gaitbench.experiment.distributed import check_one_of_many

    group = Path(configs[0]["out"] or time.strftime("multirun-%Y%m%d-%H%M%S")).name
    for number, config in enumerate(configs):
        check_one_of_many(config)
        if config["out"]:
            config["out"] = f"{config['out']}/{number}"
    return group


def _fit_and_print(config: dict[str, Any], overrides: Sequence[str], group: str | None) -> None:
    from gaitbench.cli.terminal import print_result, progress_bar
    from gaitbench.experiment.plan import make_plan

    plan = make_plan(config)
    with progress_bar() as progress:
        # This import takes seconds. So it comes after the plan's checks, and while the progress bar is showing.
        from gaitbench.experiment.run import run_plan

        result = run_plan(plan, overrides, progress, group=group)
    print_result(result)
