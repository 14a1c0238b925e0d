"""Measure a reservoir's kernel rank (KR), generalisation rank (GR) and memory capacity (MC) on random
input, and search for the settings with the highest KR/GR. No gait data is used.

  gaitbench charc model=esn --count 200
"""

import argparse
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gaitbench.models.reservoir.charc import Character

N_BEST_SHOWN = 5
# Building a model takes a sampling rate, but the measures count in steps and do not depend on it.
ANY_RATE_HZ = 100.0


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="the reservoir to start from")
    parser.add_argument("--count", type=int, default=100, help="random settings to try (default: 100)")
    parser.add_argument("--inputs", type=int, default=1, help="input channels (default: 1)")


def run(options: argparse.Namespace) -> None:
    """Print the measures of the reservoir that the parsed `options` configure, then of the best settings found."""
    # These are imported here, so that `--help` does not wait for torch.
    from gaitbench.errors import InputError
    from gaitbench.experiment.config import resolve
    from gaitbench.models.predictor import Spec
    from gaitbench.models.reservoir.charc import characterise, search
    from gaitbench.models.reservoir.esn import refuse_too_large_to_fit
    from gaitbench.models.reservoir.weights import draw
    from gaitbench.settings import Count, Whole, build, checked

    config = resolve(options.overrides)
    seed = checked(config["seed"], Whole, "seed")
    n_inputs = checked(options.inputs, Count, "--inputs")
    if "spectral_radius" not in config["model"]:
        raise InputError(f"model={config['model']['name']} is not a reservoir. Use, for example, model=esn.")
    spec = Spec(inputs=("input",) * n_inputs, outputs=("output",), rate_hz=ANY_RATE_HZ)
    design = build(config["model"], "model", spec=spec).design
    refuse_too_large_to_fit(design.units)
    as_configured = characterise(draw(design, seed), n_inputs, seed=seed)
    trials = search(design, count=checked(options.count, Whole, "--count"), seed=seed)

    print("   KR    GR  KR/GR     MC")
    print(_row(as_configured, "as configured"))
    for settings, character in trials[:N_BEST_SHOWN]:
        print(_row(character, _as_overrides(settings)))
    if trials:
        best_settings, _ = trials[0]
        print(f"Best: {_as_overrides(best_settings)}")


def _row(character: "Character", label: str) -> str:
    ranks = f"{character.kernel_rank:5} {character.generalisation_rank:5}"
    return f"{ranks} {character.ratio:6.1f} {character.memory_capacity:6.1f}  {label}"


def _as_overrides(settings: dict[str, float]) -> str:
    return " ".join(f"model.{key}={value}" for key, value in settings.items())
