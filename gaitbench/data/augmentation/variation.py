"""How much the training signals are varied, and the slowly wandering noise that most variations draw on."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.data.retime import interpolated_rows
from gaitbench.recording import FloatArray
from gaitbench.settings import NonNegative, Positive

Chance = Annotated[float, Field(ge=0, le=1)]
TimeFactor = Annotated[float, Field(ge=0.25, le=8)]


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The widest that each change goes. Every clip draws its amounts afresh, from none up to these.

    A clip is a few seconds cut from a training recording.

    Attributes:
        rotation_deg: The standard deviation of a random rotation of the sensor about each axis.
        upright: The share of clips in which a tilted sensor is stood more nearly upright.
        tempo: The least and the most by which time is multiplied. At 2, a stride takes twice as long.
        amplitude: The standard deviation of the log gain of the movement, by channel and over time.
        asymmetry: How much the two legs differ in timing, gain and waveform.
        drift: The size of a slowly wandering offset in m/s². In rad/s it is three tenths of that.
        noise: The standard deviation of white noise, in the same units as `drift`.
        blur_s: The standard deviation of a Gaussian smoothing.
        mirror: Whether left and right change places in half of the clips.
        pauses: The share of clips in which the walker stops for a few seconds.
        no_gyroscope: The share of clips whose gyroscope reads zero.
        rest_share: The share of clips that come from recordings of rest, if there are any.
        idle_share: The share of clips that are made-up signals with no step in them.
        lookalikes: The share of those that could pass for gait: bending, bouncing, and jolts to a limb.
        chores: The share of a waist's walks that lie amid bending and fidgeting.
        unsteady: The share of a waist's walks in which the trunk lurches and trembles.
        along_shank_m: A shank's sensor is moved up or down the leg by up to this far.
        simulated: The share of the walks that come from the simulator, whose people also run and move more smoothly.
        slow_power: A walker is drawn in proportion to this power of their stride time, since slow ones are few.
        longest_stride_s: No walker is slowed down beyond this stride time. None sets no limit.
        datasets_alike: Whether each dataset is drawn equally often, however many people it has.

    >>> Variation(rotation_deg=10).varies
    False
    >>> Variation(tempo=(0.7, 3.3)).varies, Variation(slow_power=1).varies, Variation(datasets_alike=True).varies
    (True, True, True)
    """

    rotation_deg: NonNegative = 0.0
    upright: Chance = 0.0
    tempo: tuple[TimeFactor, TimeFactor] = (1.0, 1.0)
    amplitude: NonNegative = 0.0
    asymmetry: NonNegative = 0.0
    drift: NonNegative = 0.0
    noise: NonNegative = 0.0
    blur_s: NonNegative = 0.0
    mirror: bool = False
    pauses: Chance = 0.0
    no_gyroscope: Chance = 0.0
    rest_share: Annotated[float, Field(ge=0, lt=1)] = 0.2
    idle_share: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    lookalikes: Chance = 0.0
    chores: Chance = 0.0
    unsteady: Chance = 0.0
    slow_power: NonNegative = 0.0
    simulated: Chance = 0.0
    along_shank_m: NonNegative = 0.0
    longest_stride_s: Positive | None = None
    datasets_alike: bool = False

    @property
    def varies_tempo(self) -> bool:
        """Whether clips are slowed down or sped up."""
        return self.tempo != (1, 1)

    @property
    def varies(self) -> bool:
        """Whether there is more to do than a rotation, which needs no clips."""
        varies_gait = any((self.varies_tempo, self.amplitude, self.asymmetry, self.pauses, self.mirror))
        adds_motion = any((self.chores, self.unsteady, self.simulated, self.idle_share))
        varies_sensor = any((self.upright, self.along_shank_m, self.drift, self.noise, self.blur_s, self.no_gyroscope))
        weighs_walks = any((self.slow_power, self.datasets_alike))
        return varies_gait or varies_sensor or adds_motion or weighs_walks


def smooth_noise(n_samples: int, spacing: float, n_columns: int, rng: np.random.Generator) -> FloatArray:
    """Draw a normal value every `spacing` samples, and join these knots with smooth curves.

    The result is (n_samples, n_columns), with independent columns and a standard deviation near 1.

    >>> noise = smooth_noise(500, 100, 2, np.random.default_rng(0))
    >>> noise.shape
    (500, 2)
    >>> bool(np.abs(np.diff(noise, axis=0)).max() < 0.1)
    True
    """
    # Positions are counted in knots. The random start keeps the knots from falling on the same samples in each clip.
    positions = np.arange(n_samples) / spacing + rng.random()
    knots = rng.standard_normal((int(positions[-1]) + 2, n_columns))
    knot_before, fraction = np.divmod(positions, 1)
    # This is the smoothstep curve. It is flat at each knot, so the noise has no corners.
    eased_fraction = fraction**2 * (3 - 2 * fraction)
    return interpolated_rows(knots, knot_before + eased_fraction)
