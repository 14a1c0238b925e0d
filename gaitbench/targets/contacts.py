"""Finding a foot's contacts with the ground in a predicted vertical force, which may jitter in swing.

A level here is the smoothed force as a share of its range: 0 in swing, and 1 at the greatest load.
"""

import numpy as np

from gaitbench.recording import BoolArray, FloatArray, runs
from gaitbench.reference.force import CONTACT_LEVEL, MIN_CONTACT_S, smoothed

# A foot swings for well over a tenth of the time. So this percentile is its unloaded force, even where a prediction
# undershoots now and then.
UNLOADED_PERCENTILE = 10
# A foot counts as loaded above this level, which jitter in swing does not reach.
LOADED_LEVEL = 0.4
# A real contact also rises above this level, which jitter that only just passes for a load does not.
FIRM_LEVEL = 0.6
# A dip under the loaded level is no swing if it is briefer than this many of the shortest contacts (0.16 s).
BRIEF_DIP_CONTACTS = 2
# Nor is it a swing if it stays above this level, as the dip of mid-stance does, and is briefer than this many (0.48 s).
SHALLOW_DIP_LEVEL = 0.3
SHALLOW_DIP_CONTACTS = 6
# Loading or unloading a foot is over within this time, so a flank is followed no further.
LONGEST_FLANK_S = 0.25
# A flank flattens towards its foot, so it may be this many times as long as a straight line at its first slope.
FLANK_ALLOWANCE = 1.5
# A flank's slope is its fall over this many samples. The least slope keeps a flat flank from a division by zero.
SLOPE_SAMPLES = 2
LEAST_SLOPE = 1e-6


def sturdy_contacts(force: FloatArray, rate_hz: float) -> list[tuple[int, int]]:
    """Find contacts in a way that survives jitter in swing.

    1. A contact is found at 40 % of the range, where jitter does not reach, and must touch 60 %.
    2. Each edge then follows the flank down to the paper's 12.5 %, but no further than the flank's slope allows, so
       that it cannot wander along a noisy swing.

    Args:
        force: (samples,) one foot's vertical force, in any unit.
        rate_hz: Its sampling rate.

    Returns:
        The sample just before and the sample just after each contact. They lie outside the signal for a contact that
        its edge cuts.

    >>> force = np.zeros(200)
    >>> force[50:110] = 1.0
    >>> sturdy_contacts(force, rate_hz=100)
    [(46, 113)]
    """
    level = smoothed(force, rate_hz)
    unloaded, greatest = np.percentile(level, [UNLOADED_PERCENTILE, 100])
    level = (level - unloaded) / (greatest - unloaded)
    shortest_contact = MIN_CONTACT_S * rate_hz
    longest_flank = round(LONGEST_FLANK_S * rate_hz)
    contacts = []
    for start, stop in runs(_loaded(level, shortest_contact)):
        if stop - start >= shortest_contact and level[start:stop].max() > FIRM_LEVEL:
            rise = level[max(start - longest_flank, 0) : start + 1]
            fall = level[stop - 1 : stop + longest_flank]
            contacts.append((start - _flank_length(rise[::-1]), stop - 1 + _flank_length(fall)))
    return contacts


def _loaded(level: FloatArray, shortest_contact: float) -> BoolArray:
    """Whether the foot is loaded at each sample, counting the dips within a contact as loaded."""
    loaded = level > LOADED_LEVEL
    for start, stop in runs(~loaded):
        if start == 0 or stop == len(level):
            continue
        length = stop - start
        brief = length < BRIEF_DIP_CONTACTS * shortest_contact
        shallow = length < SHALLOW_DIP_CONTACTS * shortest_contact and level[start:stop].min() > SHALLOW_DIP_LEVEL
        if brief or shallow:
            loaded[start:stop] = True
    return loaded


def _flank_length(falling: FloatArray) -> int:
    """The samples from the first of these levels, which is loaded, to the foot of the flank."""
    if len(falling) <= SLOPE_SAMPLES:
        return len(falling)
    slope = max((falling[0] - falling[SLOPE_SAMPLES]) / SLOPE_SAMPLES, LEAST_SLOPE)
    allowed = int(np.ceil(FLANK_ALLOWANCE * (falling[0] - CONTACT_LEVEL) / slope))
    unloaded = np.flatnonzero(falling < CONTACT_LEVEL)
    length = int(unloaded[0]) if len(unloaded) else len(falling)
    return min(length, allowed)
