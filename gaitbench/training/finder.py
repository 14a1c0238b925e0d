"""Training a site's finder, which `detector/finder.py` runs. Its recordings must be in the body's axes."""

import json
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import safetensors.torch
import torch
from torch.nn.functional import binary_cross_entropy_with_logits

from gaitbench.axes import all_channels
from gaitbench.data.augmentation.clips import Clips
from gaitbench.data.augmentation.variation import Variation
from gaitbench.data.features import Features
from gaitbench.datasets.catalogue import signature
from gaitbench.detector.finder import OUTPUTS, RATE_HZ, finder_inputs, finder_spec, own_frame, slowed
from gaitbench.detector.rotations import about_vertical
from gaitbench.models.networks.tcn import TCN
from gaitbench.recording import CHANNELS, SHANK_SITES, FloatArray, Recording, sees_both_legs
from gaitbench.strides import LONGEST_STEP_S

NET: dict[str, Any] = {"channels": 24, "layers": 5, "kernel": 5, "fold": 2}
VARIATION = Variation(
    tempo=(0.55, 3.3),
    longest_stride_s=4.2,
    amplitude=0.45,
    asymmetry=0.45,
    drift=0.7,
    noise=0.6,
    blur_s=0.03,
    mirror=True,
    pauses=0.25,
    no_gyroscope=0.3,
    rest_share=0.22,
    idle_share=0.2,
    lookalikes=0.6,
    chores=0.3,
    unsteady=0.35,
    along_shank_m=0.25,
    simulated=0.25,
    slow_power=2,
    datasets_alike=True,
)
CLIP_RATE_HZ = 100
THINNINGS = (1, 1, 1, 1, 1, 2, 4, 5, 8)  # a logger may keep only every so many samples
TILT_ERROR = 0.1  # of gravity, along each axis: a block's posture is not that of all its walking
ANY_HEADING_SHARE = 0.3  # a limp can move a sensor most from side to side
BRIEF_SHARE = 0.25  # of the walks are cut down to a few steps
# Within the first of these of a step it is walking, and beyond the second it is not.
NEAR_S = 0.2
FAR_S = 0.8
BATCH_SIZE = 16
WINDOW = 512
STEPS_A_DRAW = 100
USES_PER_CLIP = 4


def train_finder(recordings: Sequence[Recording], site: str, *, n_steps: int, seed: int = 0) -> bytes:
    """Return the content of a finder's file. A recording with no kinds of event is taken to be walking throughout."""
    torch.manual_seed(seed)
    rng = np.random.default_rng(seed)
    features = Features(channels=CHANNELS, rate_hz=CLIP_RATE_HZ)
    clips = Clips([_with_all_channels(recording) for recording in recordings], features, VARIATION)
    net = TCN(n_inputs=len(finder_spec(site).inputs), n_outputs=len(OUTPUTS), channels_last=True, **NET)
    optimiser = torch.optim.AdamW(net.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=n_steps, pct_start=0.1)

    for step in range(n_steps):
        if step % STEPS_A_DRAW == 0:
            seconds = STEPS_A_DRAW * BATCH_SIZE * WINDOW / RATE_HZ / USES_PER_CLIP
            rows = torch.from_numpy(np.vstack([_example(clip, site, rng) for clip in clips.draw(seconds, rng)]))
        length = WINDOW + 2 * net.context
        windows = torch.stack(
            [rows[first : first + length] for first in rng.integers(len(rows) - length, size=BATCH_SIZE)]
        )
        outputs = net(windows[..., : -len(OUTPUTS)])
        optimiser.zero_grad()
        _loss(outputs, windows[:, net.context : -net.context, -len(OUTPUTS) :]).backward()
        torch.nn.utils.clip_grad_norm_(net.parameters(), 1)
        optimiser.step()
        schedule.step()

    metadata = {
        "model": json.dumps({"_target_": "network", "net": {"_target_": "tcn", **NET}}),
        "learned_from": json.dumps([signature(recording) for recording in recordings]),
    }
    return safetensors.torch.save({f"net.{name}": weights for name, weights in net.state_dict().items()}, metadata)


def _with_all_channels(recording: Recording) -> Recording:
    return replace(recording, signals=all_channels(recording), channels=CHANNELS, force={})


def _example(clip: Recording, site: str, rng: np.random.Generator) -> FloatArray:
    """A clip's inputs and then its targets, side by side, and followed by a moment of stillness."""
    if not clip.only_rest and rng.random() < BRIEF_SHARE:
        length = min(round(rng.uniform(2.5, 7) * clip.rate_hz), clip.n_samples)
        first = int(rng.integers(clip.n_samples - length + 1))
        clip = clip.cut(first, first + length)
    thinning = rng.choice(THINNINGS)
    signals = slowed(clip.signals[::thinning], clip.rate_hz / thinning)
    # A block's gravity is that of some 8 s of it.
    middle = rng.integers(len(signals))
    gravity = signals[max(middle - 4 * RATE_HZ, 0) : middle + 4 * RATE_HZ, :3].mean(axis=0)
    frame = own_frame(signals, gravity + TILT_ERROR * np.linalg.norm(gravity) * rng.random() * rng.normal(size=3), site)
    if site not in SHANK_SITES and rng.random() < ANY_HEADING_SHARE:
        frame = about_vertical(rng.uniform(0, 360)) @ frame
    forward = frame[:2, 0] / np.linalg.norm(frame[:2, 0])

    walking = _is_walking(clip, np.arange(len(signals)) / RATE_HZ)
    rows = np.column_stack([finder_inputs(signals, frame, site), walking, np.tile(forward, (len(signals), 1))])
    return np.pad(rows.astype(np.float32), ((0, int(rng.integers(4 * RATE_HZ))), (0, 0)))


def _is_walking(clip: Recording, times_s: FloatArray) -> FloatArray:
    """1 or 0 at each time, or NaN where it is not known."""
    if not clip.events:
        return np.ones(len(times_s))
    events_s = np.sort(np.concatenate([[-np.inf, np.inf], *clip.events.values()]))
    following = np.searchsorted(events_s, times_s)
    since_s = times_s - events_s[following - 1]
    until_s = events_s[following] - times_s
    # A limb has no event throughout its stance, and the waist none throughout a swing.
    longest_wait_s = (0.6 if sees_both_legs(clip.site) else 1.2) * LONGEST_STEP_S
    nearest_s = np.minimum(since_s, until_s)
    walks = (nearest_s < NEAR_S) | (since_s + until_s < longest_wait_s)
    # Near a walking clip's end, the next event may lie beyond it.
    rests = (nearest_s > FAR_S) & (clip.only_rest | np.isfinite(since_s + until_s) | (nearest_s > longest_wait_s))
    return np.where(clip.trusted(times_s), np.select([walks, rests], [1, 0], np.nan), np.nan)


def _loss(outputs: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
    walking = targets[..., 0].nan_to_num()
    known = targets[..., 0].isfinite().float()
    whether = binary_cross_entropy_with_logits(outputs[..., 0], walking, known)
    which_way = ((outputs[..., 1:] - targets[..., 1:]).square().sum(dim=2) * walking).mean()
    return whether + which_way
