"""Times gaitbench against its peers on the same data and threads, and writes results/speed.json.

Both sides get the same matrices, so drawing them is not timed. The sides take turns, after a warm-up
that also compiles, and each ratio is the median over the rounds. Run it on an otherwise idle machine.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
import waiting
from timing import Times, Work, in_turns, once_s, ratio
from workload import noise_recordings, pieces

from gaitbench.cli.allocator import keep_freed_memory
from gaitbench.data.examples import Example
from gaitbench.data.features import Features
from gaitbench.data.module import GaitData
from gaitbench.experiment.config import resolve
from gaitbench.experiment.provenance import commit, machine, versions
from gaitbench.files import write_json
from gaitbench.models.base import Spec
from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import unpack
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray, Recording
from gaitbench.settings import build
from gaitbench.targets.base import Target
from gaitbench.training.setup import Budget
from gaitbench.training.trainer import fit_closed_form, fit_network

RIDGE, AGREEMENT = 1e-2, 1e-3
LEAST = {"fit_100": 12, "fit_1000": 3, "predict_100": 3, "train_loop": 0.7, "day": 1.5, "score_windows": 0.9}
MOST = {"fit_1000_over_gram": 1.7, "start_up": 1.3}
TRAINING_STEPS = {"mlp": 200, "lstm": 50, "cnn_bigru_att": 50}
SCORED_SAMPLES = {"mlp": 60_000, "lstm": 6000, "cnn_bigru_att": 3000}


def peers(model: ESN) -> dict[str, Callable[[], Any]]:
    """reservoirpy's reservoir and ridge with this model's matrices, on each back end."""
    import reservoirpy.jax.nodes
    import reservoirpy.nodes
    from scipy.sparse import csr_array

    units, matrix = model.design.units, unpack(model.matrices, len(model.spec.inputs)).toarray().astype(float)

    def make(nodes: Any, form: Callable[[FloatArray], Any]) -> Any:
        given = {"W": form(matrix[:, :units]), "Win": matrix[:, units:-1], "bias": matrix[:, -1]}
        return nodes.Reservoir(units, lr=model.design.leaks[0], **given) >> nodes.Ridge(RIDGE)

    return {
        "dense": partial(make, reservoirpy.nodes, np.array),
        "sparse": partial(make, reservoirpy.nodes, csr_array),
        "jax": partial(make, reservoirpy.jax.nodes, np.array),
    }


def fit_ours(recordings: list[Recording], features: Features, target: Target, **settings: Any) -> tuple[ESN, GaitData]:
    """From recordings to a readout, through the DataModule and the Trainer, as `fit` does."""
    model = ESN(Spec(features.names, target.columns, features.rate_hz), ridge=RIDGE, **settings)
    data = GaitData(
        recordings, [recordings[0].cut(0, 200)], features=features, encode=target.encode, receptive_field=None
    )
    fit_closed_form(model, data)
    return model, data


def reservoir_case(steps: int, *, predict: bool, **settings: Any) -> dict[str, Any]:
    recordings = noise_recordings(32, steps)
    features, target = pieces(recordings)
    ours = partial(fit_ours, recordings, features, target, **settings)
    model, data = ours()
    examples: list[Example] = data.examples.train
    inputs, targets = ([getattr(e, part)[:].astype(float) for e in examples] for part in ("inputs", "targets"))
    hour = features.views(noise_recordings(1, 360_000)[0])[0].values
    fits: dict[str, Work] = {}
    runs: dict[str, Work] = {}
    differences = {}
    for name, make in peers(model).items():

        def fit(workers: int, make: Callable[[], Any] = make) -> Any:
            peer = make().fit(inputs, targets, workers=workers)
            np.asarray(peer.nodes[-1].Wout)  # JAX works asynchronously, so wait for the weights
            return peer

        peer, fits[name] = fit(1), partial(fit, 1)
        if name == "sparse":  # reservoirpy has its own workers: try both ways
            fits["sparse_workers"] = partial(fit, torch.get_num_threads())
            fits["sparse_workers"]()
        peer.reset()
        differences[name] = float(
            np.abs(np.asarray(peer.run(inputs[0])) - model.predict([examples[0].inputs])[0]).max()
        )
        runs[name] = partial(lambda peer: np.asarray(peer.run(hour[:].astype(float))), peer)
    # JAX sums in float32 unless told otherwise, so only the float64 back ends must agree.
    if max(differences["dense"], differences["sparse"]) > AGREEMENT:
        sys.exit(f"gaitbench and reservoirpy disagree: {differences}")
    fastest = min(fits, key=lambda name: once_s(fits[name]))
    sides: dict[str, Work] = {"gaitbench": ours, "peer": fits[fastest]}
    sides |= {} if predict else bare_products(32 * steps, model.n_states)
    case = {"largest_difference": differences, "fit_peer": fastest, "fit_s": in_turns(sides, 7)}
    if predict:
        runs["jax"]()  # it compiles for each length
        case["predict_peer"] = fastest = min(runs, key=lambda name: once_s(runs[name]))
        case["predict_s"] = in_turns({"gaitbench": lambda: model.predict([hour]), "peer": runs[fastest]}, 7)
    return case


def bare_products(rows: int, units: int) -> dict[str, Work]:
    """XᵀX as a product per thread, and as one threaded product. The next side waits for idle BLAS threads to sleep."""
    states = np.random.default_rng(0).standard_normal((rows, units))
    parts = np.array_split(states, torch.get_num_threads())
    return {
        "gram_split": lambda: sum(in_threads(lambda x: x.T @ x, parts)),
        "gram": lambda: states.T @ states,
        "pause": lambda: time.sleep(0.3),
    }


def scoring_case(name: str) -> Times:
    """Ours includes padding and scaling the signal. The bare loop gets the faster of two batch sizes."""
    recordings = noise_recordings(1, SCORED_SAMPLES[name], 6)
    features, target = pieces(recordings)
    model = build(resolve([f"model={name}"])["model"], "model", spec=Spec(features.names, target.columns, 100.0)).eval()
    view = features.views(recordings[0])[0].values
    windows = model.windows(model.receptive_field.padded(view[:]))

    @torch.inference_mode()
    def bare(size: int) -> None:
        torch.cat([model.net(batch.contiguous()) for batch in windows.split(size)])

    size = min((256, 1024), key=lambda size: min(once_s(partial(bare, size)) for _ in range(2)))
    return in_turns({"gaitbench": lambda: model.predict([view]), "bare": partial(bare, size)}, 9)


def training_case(name: str) -> Times:
    """Ours includes building the Trainer, gathering windows, rotating them and validating."""
    from gaitbench.data.augment import rotation

    config, steps, recordings = resolve([f"model={name}"]), TRAINING_STEPS[name], noise_recordings(32, 2000, 6)
    features, target = pieces(recordings, band_hz=tuple(config["features"]["band_hz"]), zero_phase=True)
    network = partial(build, config["model"], "model", spec=Spec(features.names, target.columns, 100.0))
    model, augment = network(), rotation(features, config["training"]["rotation_deg"])
    budget = Budget(**{key: value for key, value in config["budget"].items() if key != "name"} | {"max_steps": steps})
    sizes: dict[str, Any] = {
        "receptive_field": model.receptive_field,
        "batch_size": model.batch_size,
        "epoch_steps": budget.epoch_steps,
    }
    data = GaitData(recordings, recordings[:2], features=features, encode=target.encode, augment=augment, **sizes)
    batches = list(data.train_dataloader())
    windows, wanted = (torch.cat([batch[part] for batch in batches]) for part in (0, 1))

    def bare() -> None:
        net = network().net
        optimiser = torch.optim.Adam(net.parameters(), fused=True)
        for rows in torch.randint(len(windows), (steps, model.batch_size)):
            optimiser.zero_grad()
            torch.nn.functional.mse_loss(net(windows[rows]), wanted[rows, 0]).backward()
            optimiser.step()

    return in_turns({"gaitbench": lambda: fit_network(network(), data, budget, {}), "bare": bare}, 5)


def main() -> int:
    keep_freed_memory()  # as the commands do, and for both sides
    with tempfile.TemporaryDirectory() as folder:
        start_up, day = waiting.start_up(Path(folder)), waiting.day(Path(folder))
    scoring = {name: scoring_case(name) for name in SCORED_SAMPLES}
    training = {name: training_case(name) for name in TRAINING_STEPS}
    small = reservoir_case(12_000, predict=True, units=100, connectivity=0.21)
    large = reservoir_case(2_000, predict=False, units=1000, connectivity=0.01)
    ratios = {
        "start_up": ratio(start_up, "gaitbench", "bare"),
        "day": ratio(day, "mobgap", "gaitbench"),
        "score_windows": min(ratio(times, "bare", "gaitbench") for times in scoring.values()),
        "fit_100": ratio(small["fit_s"], "peer", "gaitbench"),
        "fit_1000": ratio(large["fit_s"], "peer", "gaitbench"),
        "fit_1000_over_gram": max(ratio(large["fit_s"], "gaitbench", way) for way in ("gram", "gram_split")),
        "predict_100": ratio(small["predict_s"], "peer", "gaitbench"),
        "train_loop": min(ratio(times, "bare", "gaitbench") for times in training.values()),
    }
    details = {"start_up_s": start_up, "day_s": day, "scoring_s": scoring, "training_s": training}
    details |= {"units_100": small, "units_1000": large}
    libraries = versions() | {name: sys.modules[name].__version__ for name in ("reservoirpy", "jax")}
    about = {"machine": machine() | {"threads": torch.get_num_threads()}, "versions": libraries, "commit": commit()}
    write_json(
        Path("results/speed.json"), {"format": 1, **{k: round(v, 2) for k, v in ratios.items()}, **details, **about}
    )
    missed = [key for key, value in ratios.items() if not LEAST.get(key, 0) <= value <= MOST.get(key, np.inf)]
    for key, value in ratios.items():
        print(f"{key:20} {value:6.2f}   target {(LEAST | MOST)[key]}{'   MISSED' * (key in missed)}")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
