"""The finder: a tiny network that tells where the wearer walks, and which way is forward, however the sensor is turned.

It reads each block of movement in a frame that the signal itself gives, so a turned sensor gives it the same inputs.
`training/finder.py` trains one for each site.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import safetensors.numpy
from safetensors import safe_open

from gaitbench.detector.forks import in_forks
from gaitbench.detector.movement import Block, Movement, Span
from gaitbench.detector.ready import FOLDER
from gaitbench.models.predictor import Spec
from gaitbench.models.stored_tcn import StoredTCN
from gaitbench.recording import CHANNELS, FOOT_SITES, GRAVITY, SHANK_SITES, FloatArray, Recording, runs

RATE_HZ = 25
# The frame's x and y are level, and its z is up. `lean` is how far gravity has left z.
INPUTS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z", "lean")
SHANK_INPUTS = ("acc_x", "acc_z", "gyr_y", "lean")  # its training data has only the plane of the swing
OUTPUTS = ("walking", "forward_x", "forward_y")  # log-odds, and a vector that is shorter where it is unsure
# Inputs are the asinh of so many m/s², rad/s and g, so that a faint walk shows beside a hard one.
SCALES = np.array([0.5, 0.5, 0.5, 0.15, 0.15, 0.15, 0.2], np.float32)
MEAN_S = 3  # a mean over this long is posture, or a gyroscope's offset, and is removed
LEAST_CHANCE = 0.5
BLOCKS_AT_ONCE = 64
SITE_OF_FINDER = {"waist": "waist"} | dict.fromkeys(SHANK_SITES, "shank") | dict.fromkeys(FOOT_SITES, "foot")


@dataclass(frozen=True, eq=False)
class Walking:
    """The walking in one block of movement.

    Attributes:
        block: The movement.
        spans: The samples in which the wearer walks.
        seconds: How long they last, less what is in doubt.
        forward: A (3,) vector in the sensor's axes. It is `seconds` long if the direction is beyond doubt.
    """

    block: Block
    spans: list[Span]
    seconds: float
    forward: FloatArray


def find_walking(recording: Recording, movements: Sequence[Movement], site: str) -> list[Walking]:
    """The walking in each block of the movements. The recording's first channels are `ACC`, in any axes."""
    finder = _finder(SITE_OF_FINDER[site])
    blocks = [(block, movement.stretch) for movement in movements for block in movement.blocks]
    batches = [blocks[first : first + BLOCKS_AT_ONCE] for first in range(0, len(blocks), BLOCKS_AT_ONCE)]
    found = in_forks(lambda batch: _walking_in(recording, batch, finder, site), batches)
    return [walking for batch in found for walking in batch]


def finder_file(site: str) -> Path:
    """Where a site's finder is kept in the package."""
    return FOLDER / f"{site}-finder.safetensors"


def finder_spec(site: str) -> Spec:
    """What a site's finder reads and gives."""
    return Spec(SHANK_INPUTS if site in SHANK_SITES else INPUTS, OUTPUTS, RATE_HZ)


def slowed(signals: FloatArray, rate_hz: float) -> FloatArray:
    """The (samples, 6) means over each 1 / `RATE_HZ` of a signal. A missing gyroscope reads 0."""
    edges = np.arange(0, len(signals), rate_hz / RATE_HZ).astype(int)
    edges = edges[edges < len(signals)]  # rounding may add one at the very end
    means = np.zeros((len(edges), len(CHANNELS)))
    # Where two edges fall on one sample, that sample is the sum.
    sums = np.add.reduceat(signals, edges)
    means[:, : signals.shape[1]] = sums / np.diff(edges, append=len(signals)).clip(min=1)[:, None]
    return means


def own_frame(signals: FloatArray, gravity: FloatArray, site: str) -> FloatArray:
    """The rotation to axes whose z is along gravity, and whose x is the level line of most movement.

    At a limb that is the line of its swing, which a gyroscope shows best.
    """
    up = gravity / np.linalg.norm(gravity)
    level = np.eye(3) - np.outer(up, up)
    up_cross = np.array([[0, -up[2], up[1]], [up[2], 0, -up[0]], [-up[1], up[0], 0]])  # np.cross is slow
    waves = signals - signals.mean(axis=0)
    acc = waves[:, :3] @ level
    gyr = waves[:, 3:] @ level
    moves = gyr @ up_cross if site != "waist" and gyr.any() else acc
    # Taking the upward line away keeps it from winning where nothing moves on the level.
    x = np.linalg.eigh(moves.T @ moves - np.outer(up, up))[1][:, -1]
    along = acc @ x
    x = x if along**2 @ along >= 0 else -x
    return np.array([x, up_cross @ x, up])


def finder_inputs(signals: FloatArray, frame: FloatArray, site: str) -> FloatArray:
    """From (samples, 6) at `RATE_HZ` to the network's inputs."""
    in_frame = (signals.reshape(-1, 3) @ frame.T).reshape(signals.shape)
    means = _running_means(in_frame, MEAN_S * RATE_HZ // 2)
    lean = np.hypot(means[:, 0], means[:, 1]) / GRAVITY
    values = np.arcsinh(np.column_stack([in_frame - means, lean]).astype(np.float32) / SCALES)
    return values[:, [INPUTS.index(name) for name in finder_spec(site).inputs]]


def _running_means(values: FloatArray, reach: int) -> FloatArray:
    totals = np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])
    firsts = (np.arange(len(values)) - reach).clip(min=0)
    lasts = (np.arange(len(values)) + reach + 1).clip(max=len(values))
    return (totals.take(lasts, axis=0) - totals.take(firsts, axis=0)) / (lasts - firsts)[:, None]


def _walking_in(
    recording: Recording, blocks: Sequence[tuple[Block, Span]], finder: StoredTCN, site: str
) -> list[Walking]:
    """Each block comes with its stretch. They are laid end to end, each within its context, and read in one go."""
    columns = slice(6 if recording.channels[:6] == CHANNELS else 3)
    context = finder.look_ahead
    step = recording.rate_hz / RATE_HZ
    parts = []
    frames = []
    cores = []
    n_laid = 0
    for block, stretch in blocks:
        first, last = block.span
        n_before = min(int((first - stretch[0]) / step), context)
        stop = min(last + round(context * step), stretch[1])
        signals = slowed(recording.signals[first - round(n_before * step) : stop, columns], recording.rate_hz)
        n_core = min(round((last - first) / step), len(signals) - n_before)
        frames.append(own_frame(signals[n_before : n_before + n_core], block.gravity, site))
        # Beyond the ends of its stretch, a sensor counts as still.
        part = np.zeros((2 * context + n_core + -n_core % finder.fold, len(finder.spec.inputs)), np.float32)
        inputs = finder_inputs(signals, frames[-1], site)[: len(part) - context + n_before]
        part[context - n_before :][: len(inputs)] = inputs
        parts.append(part)
        cores.append(slice(n_laid, n_laid + n_core))
        n_laid += len(part)

    outputs = finder.outputs_within(np.vstack(parts))
    chances = 0.5 + 0.5 * np.tanh(outputs[:, 0] / 2)
    weights = np.where(chances > LEAST_CHANCE, chances, 0) / RATE_HZ
    found = []
    for (block, _), frame, core in zip(blocks, frames, cores, strict=True):
        spans = [(block.span[0] + round(a * step), block.span[0] + round(b * step)) for a, b in runs(weights[core] > 0)]
        found.append(Walking(block, spans, float(weights[core].sum()), weights[core] @ outputs[core, 1:] @ frame[:2]))
    return found


@cache
def _finder(site: str) -> StoredTCN:
    with safe_open(finder_file(site), "numpy") as file:
        config = json.loads(file.metadata()["model"])
    return StoredTCN(finder_spec(site), config, safetensors.numpy.load_file(finder_file(site)))
