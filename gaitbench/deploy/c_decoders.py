"""The decoders that exist in C. To add one, write its template and a function here, and list that in `DECODERS`.

A template defines `decode`, which takes one step's `d->outputs`, and `finish`, which ends a recording. It reads its
constants as `{{ decoder.<key> }}`. A *slot* is one kind of event on one leg.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gaitbench.errors import InputError
from gaitbench.models.export import CCode, StateField
from gaitbench.parts import stable_name
from gaitbench.recording import FloatArray
from gaitbench.targets.base import Target
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.percent import APPROACH_S, Percent
from gaitbench.targets.picking import PickedTarget
from gaitbench.targets.stance import Stance
from gaitbench.targets.steps import Steps

# An event's least height where a decoder has no fitted floors: half the height of a signal between −1 and 1.
DEFAULT_FLOOR = 0.5


@dataclass(frozen=True, kw_only=True)
class CDecoder:
    """A decoder's C export.

    Attributes:
        code: Its template, tables and state.
        n_slots: The most events that it can report at one step.
        relative_error: A function from each output's error, as (outputs,), to the worst share of an event's
            least height that those errors make up.
    """

    code: CCode
    n_slots: int
    relative_error: Callable[[FloatArray], float]


def c_decoder_of(target: Target, rate_hz: float) -> CDecoder:
    """Describe as C the decoder of `target`, for outputs at `rate_hz`. Raise InputError if C has none like it."""
    # The class that wrote the decoder is the one to look up. If that is a user's class, it is not in the table.
    author = next(ancestor for ancestor in type(target).__mro__ if "decoder" in vars(ancestor))
    entry = DECODERS.get(_part_name(author))
    is_inherited = "decoder" not in vars(type(target))
    if entry is None or (is_inherited and not entry.serves_subclasses):
        raise InputError("its target has no C decoder. Refit it with target=steps_live, bump, stance or percent.")
    return entry.describe(target, rate_hz)


def _part_name(part: type) -> str:
    return stable_name(f"{part.__module__}.{part.__qualname__}")


def _stance(target: Stance, rate_hz: float) -> CDecoder:
    least_width, judged_width = target.widths(rate_hz)
    n_legs = len(target.legs)
    state = [StateField(name, n_legs) for name in ("sum", "peak")]
    state += [StateField(name, n_legs, "int32_t") for name in ("began", "width", "down", "up")]
    constants = {
        "legs": target.legs,
        "least_width": least_width,
        "judged_width": judged_width,
        "least_peak": target.least_peak,
        "least_mean": target.least_mean,
        "reports_hs": "HS" in target.events,
        "reports_to": "TO" in target.events,
    }
    return CDecoder(
        code=CCode(template="decoder_stance.c", constants=constants, state=state),
        n_slots=len(target.slots),
        relative_error=lambda errors: _share_of_floors(errors.max(), floors=()),
    )


def _peaks(target: Peaks, rate_hz: float, *, smooth: int = 0) -> CDecoder:
    n_slots = len(target.pickers(rate_hz))
    constants, tables, state = _picking(target, rate_hz, smooth=smooth)
    constants["candidates"] = "peaks"
    state.append(StateField("dipped", n_slots, "int32_t"))
    # Each slot reads one output. Any further outputs, such as force, bear on no event.
    n_read = len(target.slots) if target.floors else len(target.columns)
    return CDecoder(
        code=CCode(template="decoder_picked.c", constants=constants, tables=tables, state=state),
        n_slots=n_slots,
        relative_error=lambda errors: _share_of_floors(errors[:n_read], target.floors),
    )


def _steps(target: Steps, rate_hz: float) -> CDecoder:
    return _peaks(target, rate_hz, smooth=target.reach(rate_hz))


def _percent(target: Percent, rate_hz: float) -> CDecoder:
    n_slots = len(target.pickers(rate_hz))
    constants, tables, state = _picking(target, rate_hz, smooth=0)
    constants["candidates"] = "crossings"
    constants["keep"] = np.exp(-1 / (APPROACH_S * rate_hz))
    weights, offsets = target.crossings()
    tables["CROSSINGS"] = np.vstack([weights, offsets]).T
    macs = weights.size + 2 * n_slots  # each slot's weighted sum, and the two terms of its running mean
    return CDecoder(
        code=CCode(template="decoder_picked.c", constants=constants, tables=tables, state=state, macs=macs),
        n_slots=n_slots,
        # A slot mixes several outputs, so the worst error of all counts against each floor.
        relative_error=lambda errors: _share_of_floors(errors.max(), target.floors),
    )


def _picking(
    target: PickedTarget, rate_hz: float, *, smooth: int
) -> tuple[dict[str, Any], dict[str, ArrayLike], list[StateField]]:
    """The constants, tables and state that all users of `decoder_picked.c` share.

    The outputs are first averaged over `smooth` samples on either side.
    """
    pickers = target.pickers(rate_hz)
    n_slots = len(pickers)
    distance, wait = target.spacing(rate_hz)
    either_leg = n_slots < len(target.slots)  # one picker serves both legs, and the higher output names the side
    has_openings = any(picker.opening for picker in pickers)
    pause = pickers[0].pause if has_openings else 0
    constants = {
        "slots": [(picker.event, picker.leg) for picker in pickers],
        "legs": target.legs,
        "either_leg": either_leg,
        "distance": distance,
        "wait": wait,
        "pause": pause,
        "smooth": smooth,
    }

    tables: dict[str, ArrayLike] = {"FLOORS": [float(picker.floor) for picker in pickers]}
    if pause:
        tables["OPENINGS"] = [float(picker.opening) for picker in pickers]

    state = [StateField(name, n_slots) for name in ("height", "previous", "memory")]
    state += [StateField(name, n_slots, "int32_t") for name in ("pending", "last")]
    if smooth:
        state.append(StateField("earlier", 2 * smooth * len(target.columns)))
    if either_leg:
        state += [StateField(name, n_slots, "int32_t") for name in ("leg", "previous_leg")]
    return constants, tables, state


def _share_of_floors(errors: FloatArray, floors: tuple[float, ...]) -> float:
    """The largest of `errors` / `floors`. There is one error for each floor, or one for them all."""
    if not floors:
        return float(np.max(errors) / DEFAULT_FLOOR)
    return float(np.max(errors / np.array(floors)))


class _Entry(NamedTuple):
    describe: Callable[[Any, float], CDecoder]
    # Whether a subclass that inherits the decoder is exported too. It may encode as it likes, but decodes as C does.
    serves_subclasses: bool


# By the targets' names in `parts.py`.
DECODERS = {
    "peaks": _Entry(_peaks, serves_subclasses=True),
    "steps": _Entry(_steps, serves_subclasses=True),
    "percent": _Entry(_percent, serves_subclasses=True),
    "stance": _Entry(_stance, serves_subclasses=False),
}
