"""Detector files: safetensors weights, with everything else as JSON in the header."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import safetensors.numpy
from safetensors import deserialize, safe_open

from gaitbench import __version__
from gaitbench.data.features import Features
from gaitbench.detector.pipeline import Expects, Pipeline
from gaitbench.detector.ready import READY
from gaitbench.errors import InputError, about, reading
from gaitbench.files import atomic, refuse_overwrite
from gaitbench.models.predictor import Spec
from gaitbench.models.stored_tcn import StoredTCN, is_tcn
from gaitbench.parts import PARTS, stable_name
from gaitbench.settings import Whole, build, call, checked

FORMAT = 2
DAMAGED = "It is truncated, damaged or not a gaitbench detector. Copy it again, or refit it."


def write_detector(detector: Pipeline, path: Path, *, overwrite: bool) -> None:
    """Write the file atomically, in the newest format. An existing file is replaced only with `overwrite`."""
    refuse_overwrite(path, overwrite=overwrite)
    target_class = type(detector.target)
    header = {
        "format": FORMAT,
        "gaitbench": __version__,
        "expects": asdict(detector.expects),
        "features": asdict(detector.features),
        "target": {"_target_": f"{target_class.__module__}.{target_class.__name__}", **asdict(detector.target)},
        "model": detector.model_config,
        "delay": detector.delay,
        "checksum": _checksum(detector.model.to_safetensors()),
    }
    with atomic(path) as temporary:
        temporary.write_bytes(detector.model.to_safetensors({"gaitbench": json.dumps(_with_stable_names(header))}))


def read_detector(path: Path, *, trust: bool) -> Pipeline:
    """Open a file of any released format. Only with `trust` may it name a class from outside gaitbench."""
    if not path.is_file():
        raise InputError(
            f"{path}: no such file. Give the detector.safetensors that `gaitbench fit` wrote, "
            f"or one of: {', '.join(READY)}."
        )
    with about(path), reading(path, DAMAGED), safe_open(path, "numpy") as file:
        header = _with_stable_names(json.loads(file.metadata()["gaitbench"]))
        _check_header(header, trust=trust)
        content = path.read_bytes()
        if "checksum" in header and header["checksum"] != _checksum(content):  # the first release wrote none
            raise InputError("is damaged: its weights do not match their checksum. Copy it again, or refit it.")
        features = call(Features, header["features"], "features")
        target = build(header["target"], "target")
        spec = Spec(features.names, target.columns, features.rate_hz, target.chances)
        if is_tcn(header["model"]):
            model = StoredTCN(spec, header["model"], safetensors.numpy.load(content))
        else:
            model = build(header["model"], "model", spec=spec)  # this imports torch
            model.load_safetensors(path)
        return Pipeline(
            features=features,
            model=model,
            target=target,
            expects=call(Expects, header["expects"], "expects"),
            delay=checked(header["delay"], Whole, "delay"),
            model_config=header["model"],
        )


def _checksum(content: bytes) -> str:
    """The SHA-256 of the bytes of a file's tensors, in the order of their names."""
    digest = hashlib.sha256()
    for _, tensor in sorted(deserialize(content)):
        digest.update(tensor["data"])
    return digest.hexdigest()


def _check_header(header: Mapping[str, Any], *, trust: bool) -> None:
    if header["format"] not in range(1, FORMAT + 1):
        raise InputError(f"has format {header['format']}, and this version reads 1 to {FORMAT}. Upgrade gaitbench.")
    foreign = [name for name in _class_names(header) if name not in PARTS]
    if foreign and not trust:
        raise InputError(
            f"needs {foreign[0]}, which is not part of gaitbench, and importing it runs its code. "
            "If you trust the file, pass --trust (trust=True in Python)."
        )


def _with_stable_names(config: Mapping[str, Any]) -> dict[str, Any]:
    """With each built-in part under its stable name. Format 1 gave import paths."""
    renamed: dict[str, Any] = {}
    for key, value in config.items():
        if isinstance(value, Mapping):
            renamed[key] = _with_stable_names(value)
        elif key == "_target_":
            renamed[key] = stable_name(value)
        else:
            renamed[key] = value
    return renamed


def _class_names(config: Mapping[str, Any]) -> Iterator[str]:
    for key, value in config.items():
        if key == "_target_":
            yield str(value)
        elif isinstance(value, Mapping):
            yield from _class_names(value)
