"""The ways of adapting a detector, by the names that `personal.ways` takes."""

from gaitbench.training.adaptation.fine_tune import FineTune
from gaitbench.training.adaptation.last_layer import LastLayer
from gaitbench.training.adaptation.readout import Readout
from gaitbench.training.adaptation.shift import Shift
from gaitbench.training.adaptation.way import Way

WAYS: dict[str, type[Way]] = {"readout": Readout, "fine_tune": FineTune, "last_layer": LastLayer, "shift": Shift}
