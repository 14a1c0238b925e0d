"""Measure a reservoir's kernel rank (KR), generalisation rank (GR) and memory capacity (MC) on random
input, and search for the settings with the highest KR/GR. No gait data is used.

  gaitbench charc model=esn --count 200
"""

import argparse


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="the reservoir to start from")
    parser.add_argument("--count", type=int, default=100, help="random settings to try (default: 100)")
    parser.add_argument("--inputs", type=int, default=1, help="input channels (default: 1)")


def run(options: argparse.Namespace) -> None:
    from gaitbench.errors import InputError
    from gaitbench.experiment.config import resolve
    from gaitbench.models.base import Spec
    from gaitbench.models.reservoir.charc import characterise, search
    from gaitbench.models.reservoir.weights import draw
    from gaitbench.settings import Count, Whole, build, checked

    config = resolve(options.overrides)
    seed, n_inputs = checked(config["seed"], Whole, "seed"), checked(options.inputs, Count, "--inputs")
    if "spectral_radius" not in config["model"]:
        raise InputError(f"model={config['model']['name']} is not a reservoir. Use, for example, model=esn.")
    design = build(config["model"], "model", spec=Spec(("input",) * n_inputs, ("output",), 100.0)).design
    rows = [("as configured", characterise(draw(design, seed), n_inputs, seed=seed))]
    for settings, character in search(design, count=checked(options.count, Whole, "--count"), seed=seed)[:5]:
        rows.append((" ".join(f"model.{key}={value}" for key, value in settings.items()), character))
    print("   KR    GR  KR/GR     MC")
    for name, c in rows:
        print(f"{c.kernel_rank:5} {c.generalisation_rank:5} {c.ratio:6.1f} {c.memory_capacity:6.1f}  {name}")
    if len(rows) > 1:
        print(f"Best: {rows[1][0]}")
