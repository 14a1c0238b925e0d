"""Timing the reservoir against reservoirpy's fastest back end, and against the matrix product that no fit can avoid.

Both libraries get the same matrices, so drawing them is not timed.
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import torch
from timing import Work, fastest, in_turns
from workload import N_RECORDINGS, RATE_HZ, RIDGE, features_and_target, fit_reservoir, noise_recordings

from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import unpack
from gaitbench.models.threads import in_threads
from gaitbench.recording import FloatArray

# A comparison is fair only if both compute the same thing. Our float32 states differ from float64 by far less.
MAX_OUTPUT_DIFFERENCE = 1e-3
ROUNDS = 7
HOUR_SAMPLES = 3600 * RATE_HZ


def time_reservoir(n_samples: int, *, predict: bool, **esn_settings: Any) -> dict[str, Any]:
    """Time a reservoir's fit against reservoirpy's, and exit if their outputs disagree.

    Args:
        n_samples: The length of each training recording.
        predict: Whether to time predicting an hour too. If not, the bare XᵀX is timed beside the fits.
        **esn_settings: Arguments of `ESN`, such as `units`.

    Returns:
        The `largest_difference` from each back end's outputs, the fastest back end as `fit_peer`, and the times as
        `fit_s`. With `predict`, there are also `predict_peer` and `predict_s`.
    """
    recordings = noise_recordings(N_RECORDINGS, n_samples)
    features, target = features_and_target(recordings)
    our_fit = partial(fit_reservoir, recordings, features, target, **esn_settings)
    model, data = our_fit()
    examples = data.examples.train
    inputs = [example.inputs[:].astype(float) for example in examples]
    targets = [example.targets[:].astype(float) for example in examples]

    makers = peer_makers(model)
    peer_fits: dict[str, Work] = {name: partial(_fit_peer, make, inputs, targets, 1) for name, make in makers.items()}
    peers = {name: fit() for name, fit in peer_fits.items()}
    # reservoirpy has workers of its own, so the sparse back end is tried both ways. The first call warms them up.
    peer_fits["sparse_workers"] = partial(_fit_peer, makers["sparse"], inputs, targets, torch.get_num_threads())
    peer_fits["sparse_workers"]()
    differences = _checked_differences(peers, inputs[0], our_outputs=model.predict([examples[0].inputs])[0])

    fit_peer = fastest(peer_fits)
    fits: dict[str, Work] = {"gaitbench": our_fit, "peer": peer_fits[fit_peer]}
    if not predict:
        fits |= bare_products(N_RECORDINGS * n_samples, model.n_states)
    measured = {"largest_difference": differences, "fit_peer": fit_peer, "fit_s": in_turns(fits, ROUNDS)}
    if predict:
        hour = features.views(noise_recordings(1, HOUR_SAMPLES)[0])[0].values
        measured |= _time_prediction(model, peers, hour)
    return measured


def peer_makers(model: ESN) -> dict[str, Callable[[], Any]]:
    """Return, by back end, a function that builds reservoirpy's reservoir and ridge with this model's matrices."""
    import reservoirpy.jax.nodes
    import reservoirpy.nodes
    from scipy.sparse import csr_array

    units = model.design.units
    # Its columns are the recurrent weights, then the input weights, and last the bias.
    weights = unpack(model.matrices, len(model.spec.inputs)).toarray().astype(float)

    def make(nodes: Any, as_matrix: Callable[[FloatArray], Any]) -> Any:
        reservoir = nodes.Reservoir(
            units,
            lr=model.design.leaks[0],
            W=as_matrix(weights[:, :units]),
            Win=weights[:, units:-1],
            bias=weights[:, -1],
        )
        return reservoir >> nodes.Ridge(RIDGE)

    return {
        "dense": partial(make, reservoirpy.nodes, np.array),
        "sparse": partial(make, reservoirpy.nodes, csr_array),
        "jax": partial(make, reservoirpy.jax.nodes, np.array),
    }


def bare_products(n_rows: int, n_states: int) -> dict[str, Work]:
    """Return two ways to compute XᵀX for states of that shape: a product for each thread, and one threaded product.

    They are followed by a pause, so that idle BLAS threads have gone to sleep before the next contender starts.
    """
    states = np.random.default_rng(0).standard_normal((n_rows, n_states))
    parts = np.array_split(states, torch.get_num_threads())
    return {
        "gram_split": lambda: sum(in_threads(lambda part: part.T @ part, parts)),
        "gram": lambda: states.T @ states,
        "pause": lambda: time.sleep(0.3),
    }


def _fit_peer(make: Callable[[], Any], inputs: list[FloatArray], targets: list[FloatArray], workers: int) -> Any:
    peer = make().fit(inputs, targets, workers=workers)
    np.asarray(peer.nodes[-1].Wout)  # JAX works asynchronously, so wait for the weights
    return peer


def _run_peer(peer: Any, inputs: Any) -> FloatArray:
    return np.asarray(peer.run(inputs[:].astype(float)))


def _checked_differences(peers: dict[str, Any], inputs: FloatArray, *, our_outputs: FloatArray) -> dict[str, float]:
    """Return the largest difference between our outputs and each peer's, and exit if one is too large."""
    differences = {}
    for name, peer in peers.items():
        peer.reset()
        differences[name] = float(np.abs(_run_peer(peer, inputs) - our_outputs).max())
    # JAX sums in float32 unless told otherwise, so only the float64 back ends must agree.
    if max(differences["dense"], differences["sparse"]) > MAX_OUTPUT_DIFFERENCE:
        sys.exit(f"gaitbench and reservoirpy disagree: {differences}")
    return differences


def _time_prediction(model: ESN, peers: dict[str, Any], inputs: Any) -> dict[str, Any]:
    peer_runs: dict[str, Work] = {name: partial(_run_peer, peer, inputs) for name, peer in peers.items()}
    peer_runs["jax"]()  # it compiles anew for each length of input
    predict_peer = fastest(peer_runs)
    runs: dict[str, Work] = {"gaitbench": lambda: model.predict([inputs]), "peer": peer_runs[predict_peer]}
    return {"predict_peer": predict_peer, "predict_s": in_turns(runs, ROUNDS)}
