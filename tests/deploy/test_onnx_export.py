"""Exported ONNX, run by onnxruntime and compared with the detector."""

import json
from typing import Any, NamedTuple

import numpy as np
import onnxruntime
import pytest

from gaitbench.deploy.onnx_export import to_onnx
from gaitbench.errors import InputError
from gaitbench.training.fit_detector import untrained
from tests.support.fits import plan_for, trained
from tests.support.paths import ROOT
from tests.support.small_models import small

# An export takes seconds, so four recurrent networks cover both cells and every block. `tcn` is in the docs' example.
RECURRENT = ["gru", "bilstm", "stacked_lstm_att", "cnn_bigru_att"]


class Exported(NamedTuple):
    detector: Any
    walk: Any
    content: bytes
    session: Any
    metadata: dict


@pytest.fixture(scope="module", params=["mlp", "cnn", "ed_fnn", "tcn_live", "tcn_folded", *RECURRENT])
def exported(request):
    overrides = list(small(request.param))
    if request.param in RECURRENT:
        overrides.append("model.window=8")  # the exporter traces a recurrent layer step by step
    plan = plan_for(*overrides)
    fold = plan.folds[0]
    detector = untrained(plan, fold.train)
    content = to_onnx(detector)
    session = onnxruntime.InferenceSession(content)
    metadata = {key: json.loads(text) for key, text in session.get_modelmeta().custom_metadata_map.items()}
    return Exported(detector, fold.test[0], content, session, metadata)


@pytest.mark.slow
def test_the_file_holds_no_path_of_the_exporting_machine(exported):
    assert str(ROOT).encode() not in exported.content


@pytest.mark.slow
def test_the_metadata_describes_the_input(exported):
    assert exported.metadata["rate_hz"] == 100
    assert exported.metadata["channels"] == list(exported.detector.channels)
    assert exported.metadata["units"] == ["m/s^2"] * 3 + ["rad/s"] * 3


@pytest.mark.slow
@pytest.mark.parametrize(("batch", "length"), [(1, 200), (7, 331)])
def test_onnxruntime_matches_torch(exported, batch, length):
    features = exported.detector.features
    scaled = features(exported.walk)[0].values
    unsquashed = np.sinh(scaled) if features.squash else scaled
    physical = (unsquashed * features.scale + features.offset).astype(np.float32)
    (predicted,) = exported.detector.model.predict([scaled[:length]])

    window = exported.metadata["window"]
    if window is None:
        signals = np.stack([physical[:length]] * batch)
        expected = np.stack([predicted] * batch)
    else:
        signals = np.stack([physical[start : start + window] for start in range(batch)])
        first_output = window - 1 + exported.metadata["output_offset"]
        expected = predicted[first_output : first_output + batch]
    np.testing.assert_allclose(exported.session.run(None, {"signals": signals})[0], expected, atol=1e-5)


def test_a_reservoir_is_refused_with_the_reason():
    detector, _ = trained(*small("esn"))
    with pytest.raises(InputError, match="only networks"):
        to_onnx(detector)


@pytest.mark.slow
def test_a_stateful_network_is_not_exported_as_if_it_had_no_state():
    detector, _ = trained(*small("lstm_stateful"))
    with pytest.raises(InputError, match="keeps its state"):
        to_onnx(detector)
