"""Small suites and sweep files."""

import yaml

from tests.support.fits import SMALL
from tests.support.paths import ROOT

FOUR_CELLS = "grids:\n  - model: [esn, tkeo]\n    seed: [0, 1]\n"
# The arguments that run that suite on very little data, once it is saved as mine.yaml.
BENCHMARK = ("benchmark", "suite=mine.yaml", "out=runs", *SMALL, "data.condition=fast", "data.duration_s=8")

ESN_SWEEP = yaml.safe_load((ROOT / "configs/sweep/esn.yaml").read_text())


def write_sweep(folder, **changes):
    """Write the built-in esn sweep as s.yaml, with some of its top-level keys replaced. Return its path."""
    path = folder / "s.yaml"
    path.write_text(yaml.safe_dump(ESN_SWEEP | changes, sort_keys=False))
    return path
