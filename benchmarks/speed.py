"""Times gaitbench and reservoirpy on the same data and threads, and writes results/speed.json.

Both sides get the same matrices, so drawing them is not timed. Each time is the best of several,
after a warm-up that also compiles. Run it on an otherwise idle machine.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import torch
from workload import noise_recordings, pieces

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
MUST = {"fit_100": 12, "fit_1000": 3, "fit_1000_over_gram": 1.7, "predict_100": 3, "train_loop": 0.7}
TRAINING_STEPS = {"mlp": 200, "lstm": 50, "cnn_bigru_att": 50}


def best_s(work: Callable[[], Any], repeats: int) -> float:
    times_s = []
    for _ in range(repeats):
        began_s = time.perf_counter()
        work()
        times_s.append(time.perf_counter() - began_s)
    return min(times_s)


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
    data = GaitData(recordings, [recordings[0].cut(0, 200)], features=features, encode=target.encode, layout=None)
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
    case: dict[str, Any] = {"fit_s": {"gaitbench": best_s(ours, 7)}, "largest_difference": {}}
    if predict:
        case["predict_s"] = {"gaitbench": best_s(lambda: model.predict([hour]), 5)}
    for name, make in peers(model).items():
        fitted: list[Any] = []

        # JAX works asynchronously, so wait for the weights. reservoirpy has its own workers: try both ways.
        def fit(workers: int, make: Callable[[], Any] = make, fitted: list[Any] = fitted) -> None:
            fitted[:] = [make().fit(inputs, targets, workers=workers)]
            np.asarray(fitted[0].nodes[-1].Wout)

        case["fit_s"][name] = best_s(partial(fit, 1), 2 if name != "dense" or predict else 1)
        if name == "sparse":
            case["fit_s"]["sparse_workers"] = best_s(partial(fit, torch.get_num_threads()), 2)
        peer = fitted[0]
        peer.reset()
        difference = np.abs(np.asarray(peer.run(inputs[0])) - model.predict([examples[0].inputs])[0]).max()
        case["largest_difference"][name] = float(difference)
        if predict:
            case["predict_s"][name] = best_s(lambda peer=peer: np.asarray(peer.run(hour[:].astype(float))), 2)  # type: ignore[misc]
    # JAX sums in float32 unless told otherwise, so only the float64 back ends must agree.
    if max(case["largest_difference"][name] for name in ("dense", "sparse")) > AGREEMENT:
        sys.exit(f"gaitbench and reservoirpy disagree: {case['largest_difference']}")
    return case


def gram_s(rows: int, units: int) -> float:
    """The faster of one threaded product, and a product per thread."""
    states = np.random.default_rng(0).standard_normal((rows, units))
    parts = np.array_split(states, torch.get_num_threads())
    return min(best_s(lambda: states.T @ states, 5), best_s(lambda: sum(in_threads(lambda x: x.T @ x, parts)), 5))


def training_case(name: str) -> dict[str, float]:
    """Windows a second. Ours includes building the Trainer, gathering windows, rotating them and validating."""
    from gaitbench.data.augment import rotation

    config, steps, recordings = resolve([f"model={name}"]), TRAINING_STEPS[name], noise_recordings(32, 2000, 6)
    features, target = pieces(recordings, band_hz=tuple(config["features"]["band_hz"]), zero_phase=True)
    network = partial(build, config["model"], "model", spec=Spec(features.names, target.columns, 100.0))
    model, augment = network(), rotation(features, config["training"]["rotation_deg"])
    budget = Budget(**{key: value for key, value in config["budget"].items() if key != "name"} | {"max_steps": steps})
    sizes: dict[str, Any] = {"layout": model.layout, "batch_size": model.batch_size, "epoch_steps": budget.epoch_steps}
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

    loops = {"gaitbench": lambda: fit_network(network(), data, budget, {}), "bare": bare}
    rounds = [{who: best_s(loop, 1) for who, loop in loops.items()} for _ in range(7)]
    return {who: steps * model.batch_size / min(times[who] for times in rounds[1:]) for who in loops}


def main() -> int:
    small = reservoir_case(12_000, predict=True, units=100, connectivity=0.21)
    large = reservoir_case(2_000, predict=False, units=1000, connectivity=0.01)
    large["gram_s"] = gram_s(32 * 2_000, 1000)
    training = {name: training_case(name) for name in TRAINING_STEPS}

    def speed_up(times_s: dict[str, float]) -> float:
        return min(t for name, t in times_s.items() if name != "gaitbench") / times_s["gaitbench"]

    ratios = {
        "fit_100": speed_up(small["fit_s"]),
        "fit_1000": speed_up(large["fit_s"]),
        "fit_1000_over_gram": large["fit_s"]["gaitbench"] / large["gram_s"],
        "predict_100": speed_up(small["predict_s"]),
        "train_loop": min(case["gaitbench"] / case["bare"] for case in training.values()),
    }
    details = {"units_100": small, "units_1000": large, "windows_per_s": training}
    libraries = versions() | {name: sys.modules[name].__version__ for name in ("reservoirpy", "jax")}
    about = {"machine": machine() | {"threads": torch.get_num_threads()}, "versions": libraries, "commit": commit()}
    write_json(
        Path("results/speed.json"), {"format": 1, **{k: round(v, 2) for k, v in ratios.items()}, **details, **about}
    )
    missed = [key for key, ratio in ratios.items() if (ratio > MUST[key] if "over" in key else ratio < MUST[key])]
    for key, ratio in ratios.items():
        print(f"{key:20} {ratio:6.2f}   target {MUST[key]}{'   MISSED' * (key in missed)}")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
