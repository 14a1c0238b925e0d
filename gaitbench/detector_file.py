"""Detector files: safetensors weights, with everything else as JSON in the header."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from safetensors import safe_open
from safetensors.torch import save_file
from torch import nn

from gaitbench import __version__
from gaitbench.data.features import Features
from gaitbench.detector import Detector, Expects
from gaitbench.errors import InputError, about, reading
from gaitbench.files import atomic, refuse_overwrite
from gaitbench.models.base import Spec
from gaitbench.settings import Whole, build, call, checked, locate
from gaitbench.targets.base import Target

FORMAT = 1
DAMAGED = "It is truncated, damaged or not a gaitbench detector. Copy it again, or refit it."


def save(detector: Detector, path: Path, *, overwrite: bool) -> None:
    refuse_overwrite(path, overwrite=overwrite)
    kind = type(detector.target)
    header = {
        "format": FORMAT,
        "gaitbench": __version__,
        "expects": asdict(detector.expects),
        "features": asdict(detector.features),
        "target": {"_target_": f"{kind.__module__}.{kind.__name__}", **asdict(detector.target)},
        "model": detector.model_config,
        "delay": detector.delay,
    }
    tensors = {name: tensor.cpu().contiguous().clone() for name, tensor in detector.model.state_dict().items()}
    with atomic(path) as temporary:
        save_file(tensors, temporary, metadata={"gaitbench": json.dumps(header)})


def load(path: Path, *, trust: bool) -> Detector:
    if not path.is_file():
        raise InputError(f"{path}: no such file. Give the detector.safetensors that `gaitbench fit` wrote.")
    with about(path), reading(path, DAMAGED), safe_open(path, "pt") as file:
        header = json.loads(file.metadata()["gaitbench"])
        if header["format"] != FORMAT:
            raise InputError(f"has format {header['format']}, and this version reads {FORMAT}. Upgrade gaitbench.")
        foreign = [name for name in _classes(header) if not _is_ours(name)]
        if foreign and not trust:
            raise InputError(
                f"needs {foreign[0]}, which is not part of gaitbench, and importing it runs its code. "
                "If you trust the file, pass --trust (trust=True in Python)."
            )
        features = call(Features, header["features"], "features")
        target = build(header["target"], "target")
        model = build(header["model"], "model", spec=Spec(features.names, target.columns, features.rate_hz))
        model.load_state_dict({name: file.get_tensor(name) for name in file.keys()})  # noqa: SIM118
        model.check()
        return Detector(
            features=features,
            model=model,
            target=target,
            expects=call(Expects, header["expects"], "expects"),
            delay=checked(header["delay"], Whole, "delay"),
            model_config=header["model"],
        )


def _classes(config: Mapping[str, Any]) -> Iterator[str]:
    for key, value in config.items():
        if key == "_target_":
            yield str(value)
        elif isinstance(value, Mapping):
            yield from _classes(value)


def _is_ours(name: str) -> bool:
    """A model or target class defined in gaitbench, and not merely imported by one of its modules."""
    if not name.startswith(("gaitbench.models.", "gaitbench.targets.")):
        return False
    found = locate(name)
    ours = isinstance(found, type) and found.__module__.startswith("gaitbench.")
    return ours and issubclass(found, nn.Module | Target)
