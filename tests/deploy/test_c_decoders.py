"""Which targets have a decoder in C."""

import pytest

from gaitbench.deploy.c_decoders import DECODERS, c_decoder_of
from gaitbench.errors import InputError
from gaitbench.parts import PARTS
from gaitbench.targets.force import EventsAndForce, Force
from gaitbench.targets.peaks import Peaks
from gaitbench.targets.stance import Stance


class PeaksEncodedAnotherWay(Peaks):
    def encode(self, recording, times_s):
        return super().encode(recording, times_s) ** 2


class PeaksDecodedAnotherWay(Peaks):
    def decoder(self, rate_hz):
        return super().decoder(2 * rate_hz)


class UsersStance(Stance):
    pass


def test_the_decoders_are_listed_by_their_stable_names():
    assert set(DECODERS) <= set(PARTS)


@pytest.mark.parametrize("target_class", [Peaks, EventsAndForce, PeaksEncodedAnotherWay])
def test_a_target_that_decodes_as_peaks_do_is_exported(target_class):
    decoder = c_decoder_of(target_class(events=("HS", "TO")), rate_hz=100)
    assert decoder.code.template == "decoder_picked.c"


@pytest.mark.parametrize("target_class", [Force, PeaksDecodedAnotherWay, UsersStance])
def test_any_other_decoder_is_refused(target_class):
    with pytest.raises(InputError, match="its target has no C decoder"):
        c_decoder_of(target_class(events=("HS", "TO")), rate_hz=100)
