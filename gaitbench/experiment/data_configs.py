"""Which datasets a run loads, and which people of each.

`data=` chooses the main dataset. `data.pool` and `split=transfer` can add others to the folds, and `everyday.outside`
names datasets that are only tested on. Each gets a `data` config of its own, at the main dataset's site.
"""

import os
from pathlib import Path

from gaitbench.datasets.catalogue import names
from gaitbench.datasets.location import dataset_folder
from gaitbench.experiment.config import Config, options, resolve
from gaitbench.experiment.overrides import as_override
from gaitbench.readers.labels.manifest import manifest_in, read_manifest, with_forward_slashes


def data_configs(config: Config, outside_names: list[str]) -> tuple[list[Config], list[Config]]:
    """Return a `data` config for each dataset of a run.

    Args:
        config: The run's whole config.
        outside_names: The datasets that `everyday.outside` names.

    Returns:
        The configs of the datasets that the folds are made of, with the main one first, and those of the outside ones.
    """
    main = config["data"]
    pooled_names = _pooled_names(config)
    subjects_of = _subjects_by_dataset(main, pooled_names + outside_names)

    for_folds = [main | {"subjects": subjects_of.get(main["name"])}]
    for name in pooled_names:
        if name != main["name"]:
            for_folds.append(_further_dataset(name, main, subjects_of.get(name)))
    outside = [_further_dataset(name, main, subjects_of.get(name)) for name in outside_names]
    return for_folds, outside


def dataset_files(data: Config) -> list[Path]:
    """Return what a `data` config reads: a manifest and the files that it lists, or else the dataset's whole folder."""
    root = None if data["root"] is None else os.path.expanduser(str(data["root"]))
    manifest = manifest_in(Path(root)) if root and data["name"] == "folder" else None
    if manifest is None:
        return [dataset_folder(data["name"], root)]
    cells = [row.text[name] for row in read_manifest(manifest) for name in ("file", "gyroscope", "events", "lengths")]
    return [manifest, *(manifest.parent / with_forward_slashes(cell) for cell in cells if cell)]


def _pooled_names(config: Config) -> list[str]:
    """Return the datasets that `data.pool` or `split=transfer` names, each once."""
    split = config["split"]
    pooled = names(config["data"]["pool"])
    if split["name"] == "transfer":
        # These may also name groups of people, such as `patient`.
        datasets_or_groups = names(split.get("train")) + names(split.get("test"))
        pooled += [name for name in datasets_or_groups if name in options("data")]
    return list(dict.fromkeys(pooled))


def _subjects_by_dataset(main: Config, further_names: list[str]) -> dict[str, list[str]]:
    """Sort `data.subjects` by dataset. `mobilised/HA001` is a person of mobilised, and `H1` one of the main dataset."""
    subjects_of: dict[str, list[str]] = {}
    for entry in names(main["subjects"]):
        dataset, _, subject = entry.partition("/")
        if dataset in further_names:
            subjects_of.setdefault(dataset, []).append(subject)
        else:
            subjects_of.setdefault(main["name"], []).append(entry)
    return subjects_of


def _further_dataset(name: str, main: Config, subjects: list[str] | None) -> Config:
    """Return a dataset's config at the main dataset's site. `data.group` and `data.condition` do not apply to it."""
    if name == main["name"]:
        return main | {"group": None, "condition": None, "subjects": subjects}
    overrides = [as_override("data", name)]
    if main["site"] is not None:
        overrides.append(as_override("data.site", main["site"]))
    return resolve(overrides)["data"] | {"subjects": subjects}
