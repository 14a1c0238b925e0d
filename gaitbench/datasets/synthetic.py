"""Simulated people, for trying gaitbench with no download. Scores on them say nothing of real gait."""

from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from gaitbench.datasets.walker import LEGS, Person, simulate
from gaitbench.recording import AXES, Recording, sees_both_legs
from gaitbench.settings import Count, NonNegative, Whole

SITES = ("shank", "foot", "waist")
ASYMMETRIC_EVERY = 3  # every third person, so that even a small dataset has two groups


class _Gait(NamedTuple):
    speed: float  # relative to the person's usual speed
    running: bool = False
    pause: bool = False


GAIT_BY_CONDITION = {"slow": _Gait(0.8, pause=True), "fast": _Gait(1.15), "running": _Gait(1.0, running=True)}


def load(
    *,
    site: str = "shank",
    people: Count = 10,
    duration_s: Annotated[float, Field(ge=8)] = 30.0,
    rate_hz: Annotated[float, Field(ge=20, le=2000)] = 100.0,
    noise: NonNegative = 1.0,
    mounting_deg: NonNegative = 5.0,
    seed: Whole = 0,
) -> list[Recording]:
    """Simulate people who walk slowly with a pause, walk fast, and run.

    Every third person is in the `asymmetric` group, and does not run.

    Args:
        site: Where the sensor is. A trial gives one recording at the waist, and one for each leg on a limb.
        people: How many people there are.
        duration_s: The length of each trial.
        rate_hz: The sensor's rate.
        noise: A factor on the sensor's usual noise and bias.
        mounting_deg: The standard deviation of the sensor's misalignment about each axis.
        seed: Another seed gives other people.

    >>> [recording.name for recording in load(site="waist", people=1, duration_s=8)]
    ['sim01_slow', 'sim01_fast', 'sim01_running']
    """
    sides = ("unknown",) if sees_both_legs(site) else LEGS
    recordings = []
    for number in range(1, people + 1):
        asymmetric = number % ASYMMETRIC_EVERY == 0
        # Each person and each trial has a separate generator, so that asking for more people changes nobody.
        person = Person.draw(np.random.default_rng([seed, number]), asymmetric, mounting_deg)
        subject = f"sim{number:02}"
        for trial_number, (condition, gait) in enumerate(GAIT_BY_CONDITION.items(), start=1):
            if gait.running and asymmetric:
                continue
            rng = np.random.default_rng([seed, number, trial_number])
            walk = simulate(person, rng, duration_s, rate_hz, speed=gait.speed, running=gait.running, pause=gait.pause)
            trial = f"{subject}_{condition}"
            for side in sides:
                legs = LEGS if side == "unknown" else (side,)
                recordings.append(
                    Recording(
                        signals=walk.measure(site, side, noise),
                        rate_hz=rate_hz,
                        name=trial if side == "unknown" else f"{trial}_{side}",
                        subject=subject,
                        trial=trial,
                        group="asymmetric" if asymmetric else "healthy",
                        condition=condition,
                        site=site,
                        side=side,
                        events={(event, leg): times_s for (event, leg), times_s in walk.events.items() if leg in legs},
                        force={leg: walk.force[leg] for leg in legs},
                        force_axes=AXES,
                        mask=walk.steady,
                        reference="simulated",
                        simulated=True,
                    )
                )
    return recordings
