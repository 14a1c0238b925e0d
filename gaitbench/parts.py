"""The built-in models and targets, by the names that detector files know them by.

A name is never changed or removed. When a class moves, correct its path here and add the old one to `FORMER_PATHS`.
"""

PARTS = {
    "esn": "gaitbench.models.reservoir.esn.ESN",
    "esn_kernel": "gaitbench.models.reservoir.kernel_readout.KernelESN",
    "delayed_esn": "gaitbench.models.reservoir.delayed_esn.DelayedESN",
    "delay_ridge": "gaitbench.models.reservoir.delays.DelayRidge",
    "next_generation": "gaitbench.models.reservoir.next_generation.NextGeneration",
    "network": "gaitbench.models.networks.network.Network",
    "mlp": "gaitbench.models.networks.arshad.MLP",
    "cnn": "gaitbench.models.networks.arshad.CNN",
    "recurrent": "gaitbench.models.networks.arshad.Recurrent",
    "ed_fnn": "gaitbench.models.networks.ed_fnn.EDFNN",
    "tcn": "gaitbench.models.networks.tcn.TCN",
    "stateful": "gaitbench.models.networks.stateful.Stateful",
    "sequence_rnn": "gaitbench.models.networks.stateful.SequenceRNN",
    "with_pendulum": "gaitbench.models.networks.with_pendulum.WithPendulum",
    "shank_gyro": "gaitbench.models.rules.shank_gyro.ShankGyro",
    "tkeo": "gaitbench.models.rules.tkeo.TKEO",
    "mobgap": "gaitbench.models.rules.mobgap_icd.Mobgap",
    "mobgap_pipeline": "gaitbench.models.rules.mobgap_pipeline.MobgapPipeline",
    "wavelet": "gaitbench.models.rules.wavelet.Wavelet",
    "pendulum": "gaitbench.models.rules.pendulum.Pendulum",
    "mobgap_speed": "gaitbench.models.rules.mobgap_speed.MobgapSpeed",
    "peaks": "gaitbench.targets.peaks.Peaks",
    "steps": "gaitbench.targets.steps.Steps",
    "stance": "gaitbench.targets.stance.Stance",
    "percent": "gaitbench.targets.percent.Percent",
    "force": "gaitbench.targets.force.Force",
    "events_and_force": "gaitbench.targets.force.EventsAndForce",
    "speed": "gaitbench.targets.speed.Speed",
    "marks": "gaitbench.targets.marks.Marks",
}
# Import paths that users' YAML files, results and format 1 detectors may hold, and the part that each means.
FORMER_PATHS: dict[str, str] = {}


def stable_name(name: str) -> str:
    """Return a built-in part's name, given that name or any import path that the part has had.

    Any other text, such as the path of a user's class, is returned as it is.

    >>> stable_name("gaitbench.models.reservoir.esn.ESN")
    'esn'
    >>> stable_name("my_models.Pooled")
    'my_models.Pooled'
    """
    if name in FORMER_PATHS:
        return FORMER_PATHS[name]
    name_of_path = {path: part for part, path in PARTS.items()}
    return name_of_path.get(name, name)
