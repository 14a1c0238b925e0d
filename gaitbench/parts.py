"""The built-in models and targets, by the names that detector files know them by.

A name never changes or goes. When a class moves, correct its path here and add the old one to `FORMER_PATHS`.
"""

PARTS = {
    "esn": "gaitbench.models.reservoir.esn.ESN",
    "esn_kernel": "gaitbench.models.reservoir.kernel_readout.KernelESN",
    "delay_ridge": "gaitbench.models.reservoir.delays.DelayRidge",
    "network": "gaitbench.models.networks.network.Network",
    "mlp": "gaitbench.models.networks.arshad.MLP",
    "cnn": "gaitbench.models.networks.arshad.CNN",
    "recurrent": "gaitbench.models.networks.arshad.Recurrent",
    "ed_fnn": "gaitbench.models.networks.ed_fnn.EDFNN",
    "tcn": "gaitbench.models.networks.tcn.TCN",
    "stateful": "gaitbench.models.networks.stateful.Stateful",
    "sequence_rnn": "gaitbench.models.networks.stateful.SequenceRNN",
    "shank_gyro": "gaitbench.models.rules.shank_gyro.ShankGyro",
    "tkeo": "gaitbench.models.rules.tkeo.TKEO",
    "mobgap": "gaitbench.models.rules.mobgap_icd.Mobgap",
    "peaks": "gaitbench.targets.peaks.Peaks",
    "steps": "gaitbench.targets.steps.Steps",
    "stance": "gaitbench.targets.stance.Stance",
    "percent": "gaitbench.targets.percent.Percent",
    "force": "gaitbench.targets.force.Force",
    "events_and_force": "gaitbench.targets.force.EventsAndForce",
    "marks": "gaitbench.targets.marks.Marks",
}
# Import paths that users' YAML files, results and format 1 detectors may hold, and the part that each means.
FORMER_PATHS: dict[str, str] = {}


def stable_name(name: str) -> str:
    """A built-in part's name, from its name or any path that it has had. Any other text is left as it is."""
    return ({path: part for part, path in PARTS.items()} | FORMER_PATHS).get(name, name)
