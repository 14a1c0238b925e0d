"""Simulated people, for trying gaitbench with no download. Scores on them say nothing of real gait."""

from typing import Annotated

import numpy as np
from pydantic import Field

from gaitbench.datasets.walker import Person, simulate
from gaitbench.recording import AXES, Recording, sees_both_legs
from gaitbench.settings import Count, NonNegative, Whole

SITES = ("shank", "foot", "waist")
# Condition: speed relative to the person's own, whether running, whether with a pause.
CONDITIONS = {"slow": (0.8, False, True), "fast": (1.15, False, False), "running": (1.0, True, False)}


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
    """Every third person is in the `asymmetric` group, and does not run."""
    recordings = []
    for number in range(1, people + 1):
        asymmetric = number % 3 == 0
        person = Person.draw(np.random.default_rng([seed, number]), asymmetric, mounting_deg)
        for index, (condition, (speed, running, pause)) in enumerate(CONDITIONS.items(), start=1):
            if running and asymmetric:
                continue
            rng = np.random.default_rng([seed, number, index])
            walk = simulate(person, rng, duration_s, rate_hz, speed=speed, running=running, pause=pause)
            trial = f"sim{number:02}_{condition}"
            for side in ("unknown",) if sees_both_legs(site) else ("left", "right"):
                legs = ("left", "right") if side == "unknown" else (side,)
                recordings.append(
                    Recording(
                        signals=walk.measure(site, side, noise),
                        rate_hz=rate_hz,
                        name=trial if side == "unknown" else f"{trial}_{side}",
                        subject=f"sim{number:02}",
                        trial=trial,
                        group="asymmetric" if asymmetric else "healthy",
                        condition=condition,
                        site=site,
                        side=side,
                        events={key: times_s for key, times_s in walk.events.items() if key[1] in legs},
                        force={leg: walk.force[leg] for leg in legs},
                        force_axes=AXES,
                        mask=walk.steady,
                        reference="simulated",
                        simulated=True,
                    )
                )
    return recordings
