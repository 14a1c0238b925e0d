"""A detector file that has been changed is refused."""

import json

import pytest
from safetensors import safe_open
from safetensors.torch import load_file, save_file

from gaitbench import Detector
from gaitbench.detector.ready import READY, READY_SPEED, path_of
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


def drop_the_last_layer(header, tensors):
    del tensors["net.blocks.5.weight"], tensors["net.blocks.5.bias"]


def drop_an_output(header, tensors):
    tensors["net.head.bias"] = tensors["net.head.bias"][:1]


def write_tampered(detector, tamper, path):
    detector.save(path)
    with safe_open(path, "pt") as file:
        header = json.loads(file.metadata()["gaitbench"])
    tensors = {name: tensor.clone() for name, tensor in load_file(path).items()}

    del header["checksum"]  # whoever changes a file on purpose can mend that too
    tamper(header, tensors)
    save_file(tensors, path, {"gaitbench": json.dumps(header)})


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
    write_tampered(trained()[0], tamper, path)
    with pytest.raises(InputError, match=rf"d\.safetensors: .*{message}"):
        Detector.load(path)


@pytest.mark.parametrize("tamper", [drop_the_last_layer, drop_an_output])
def test_a_tcn_whose_weights_do_not_fit_its_settings_is_refused(tamper, tmp_path):
    path = tmp_path / "d.safetensors"
    write_tampered(Detector.load("foot"), tamper, path)
    with pytest.raises(InputError, match=r"d\.safetensors: .*damaged"):
        Detector.load(path)


@pytest.mark.parametrize("name", ["fitted", *READY, READY_SPEED])
def test_a_detector_with_a_zeroed_block_is_refused(name, tmp_path):
    path = tmp_path / "d.safetensors"
    if name == "fitted":
        trained()[0].save(path)
    content = (path if name == "fitted" else path_of(name)).read_bytes()
    path.write_bytes(content[:-4096] + bytes(4096))
    with pytest.raises(InputError, match=r"d\.safetensors: is damaged: its weights do not match their checksum"):
        Detector.load(path)
