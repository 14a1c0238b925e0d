"""Every model config, narrowed so that it learns within a test."""

import pytest

from gaitbench.experiment.config import options

# These give speed and no events. tests/targets/test_speed.py holds them to their contract.
SPEED_MODELS = ["mobgap_speed", "pendulum", "tcn_patient_speed", "tcn_pendulum", "tcn_speed"]
EVENT_MODELS = [name for name in options("model") if name not in SPEED_MODELS]
RULES = [name for name in EVENT_MODELS if name.startswith(("tkeo", "mobgap", "shank_gyro", "wavelet"))]
LEARNERS = [name for name in EVENT_MODELS if name not in RULES]
NETWORKS = [name for name in LEARNERS if not name.startswith(("esn", "ridge", "ngrc"))]
TARGETS = ["impulse", "bump", "stance", "percent", "force", "steps"]
# Each other model differs from one of these only in sizes or blocks, which no target sees.
FAMILIES = ["esn", "esn_force", "esn_kernel", "esn_daily", "mlp", "ed_fnn", "tcn_live"]

# The overrides that make each model small.
TCN = "model.net.channels=16", "model.net.layers=3", "model.batch_size=4", "model.window=256", "target.events=[HS,TO]"
RESERVOIR = "model.units=80", "model.connectivity=0.1"
# Every augmentation stays on, but sixty steps cannot learn every tempo.
DAILY = "training.tempo=[0.9,1.2]", "training.copies=2", "training.rotation_deg=4"
NARROW = {
    # The paper's ridge needs more people than three.
    "esn": ("model.ridge=5",),
    "esn_kernel": (*RESERVOIR, "model.ridge=0.3"),
    "esn_force": (*RESERVOIR, "target.contacts=sturdy"),
    "esn_daily": (*RESERVOIR, *DAILY),
    # On the narrow bump, so small a reservoir's peaks are low, and one in mid-stride passes the floor.
    "esn_daily_live": (
        "model.units=400",
        "model.connectivity=0.025",
        "target.events=[HS,TO]",
        "target.width_s=0.035",
        *DAILY,
    ),
    "ed_fnn": ("model.batch_size=32",),
    "ridge": ("model.reach_s=0.1",),
    "ridge_live": ("model.reach_s=0.3",),
    "ngrc": ("model.reach_s=0.3", "model.means_s=[0,0.05,0.2]"),
    "bigru_seq": ("model.net.hidden=16", "model.net.context=16", "model.window=64", "model.learning_rate=0.03"),
    "lstm_stateful": ("model.net.hidden=32", "model.net.context=8", "model.window=64", "model.learning_rate=0.03"),
    "tcn": TCN,
    "tcn_causal": TCN,
    "tcn_daily": (*TCN, *DAILY),
    "tcn_live": (*TCN, *DAILY),
    "tcn_folded": (*TCN, *DAILY),
    "tcn_small": (*TCN, *DAILY, "model.net.kernel=5"),
}
# Arshad's sixteen networks all take these.
NARROW_WINDOW_NETWORK = "model.net.hidden=12", "model.window=20", "model.batch_size=32"
# These fit in a fraction of a second, and many tests share each fit. So their tests need not be marked slow.
QUICK_TO_FIT = ["esn_live", "ridge_live"]


def small(model):
    """Return overrides that make `model` narrow and give it one gait, so that it learns within a test's time.

    The papers' sizes are checked in tests/models/test_cost.py.
    """
    common = f"model={model}", "data.condition=fast", "data.mounting_deg=2"
    if model in NETWORKS:
        sizes = NARROW.get(model, NARROW_WINDOW_NETWORK)
        return *common, "budget=quick", "model.learning_rate=0.01", *sizes
    return *common, *NARROW.get(model, RESERVOIR)


def slow_unless_quick(names):
    """Return `names` as test parameters, each marked slow unless it is in `QUICK_TO_FIT`."""
    return [name if name in QUICK_TO_FIT else pytest.param(name, marks=pytest.mark.slow) for name in names]
