"""A detector file that has been changed is refused."""

import json

import pytest
from safetensors import safe_open
from safetensors.torch import load_file, save_file

from gaitbench import Detector
from gaitbench.errors import InputError
from tests.support.fits import trained


def name_a_foreign_function_as_model(header, tensors):
    header["model"]["_target_"] = "os.system"


def name_a_gaitbench_function_as_target(header, tensors):
    header["target"]["_target_"] = "gaitbench.models.networks.network.build"


def claim_a_future_format(header, tensors):
    header["format"] = 99


def point_outside_the_reservoir(header, tensors):
    tensors["columns"].fill_(10**6)


def drop_the_readout(header, tensors):
    del tensors["readout"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tamper", "message"),
    [
        (name_a_foreign_function_as_model, "--trust"),
        (name_a_gaitbench_function_as_target, "--trust"),
        (claim_a_future_format, "Upgrade gaitbench"),
        (point_outside_the_reservoir, "damaged"),
        (drop_the_readout, "damaged"),
    ],
)
def test_a_tampered_detector_is_refused(tamper, message, tmp_path):
    path = tmp_path / "d.safetensors"
    detector, _ = trained()
    detector.save(path)
    with safe_open(path, "pt") as file:
        header = json.loads(file.metadata()["gaitbench"])
    tensors = {name: tensor.clone() for name, tensor in load_file(path).items()}

    tamper(header, tensors)
    save_file(tensors, path, {"gaitbench": json.dumps(header)})
    with pytest.raises(InputError, match=rf"d\.safetensors: .*{message}"):
        Detector.load(path)
