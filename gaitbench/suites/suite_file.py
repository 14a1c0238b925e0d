"""Reading a suite file, and expanding its grids of overrides into cells.

Each grid gives one cell for every combination of its values. This suite has four:

    grids:
      - model: [esn, tcn]
        seed: [0, 1]
        data: voisard2023

The key `each` varies several keys together. It holds lists of grids, and a cell takes one grid from each list:

    grids:
      - each:
          - [{data: bliss, data.site: shank}, {data: felius, data.site: waist}]
          - [{model: esn}, {model: tcn, model.batch_size: 8}]

With `published_people: true`, the cells use just the people behind the published results, whom
`configs/suite/_people.yaml` lists.
"""

import os
from collections.abc import Mapping, Sequence
from functools import reduce
from importlib.resources import files
from itertools import product
from operator import or_
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, reading
from gaitbench.experiment.config import options, published_people
from gaitbench.experiment.overrides import as_override, expand
from gaitbench.suites.yaml_file import read_mapping

Cell = tuple[str, ...]  # the overrides of one run
GridPoint = dict[str, Any]  # one value for each key of a grid

REMEDY = "A suite is `grids:`, a list of mappings from override keys to a value or a list of values."
# `parts` is only a place for YAML anchors.
KNOWN_KEYS = {"grids", "published_people", "parts"}
# These keys of a grid can name more datasets than the one in `data`.
FURTHER_DATASET_KEYS = ("data.pool", "split.train", "split.test", "everyday.outside")


def cells_of(suite: str, overrides: Sequence[str], config_dir: Path | None = None) -> list[Cell]:
    """Return the overrides of each cell of a suite. No cell is listed twice.

    Args:
        suite: The name of a suite in `config_dir` or of a built-in one, or the path of a YAML file.
        overrides: Overrides for every cell. Each replaces that key in every grid, and may list values: `seed=0,1`.
        config_dir: A folder of the user's configs, whose suites are in `suite/`.

    >>> cells_of("quick", ["model=esn", "data.site=foot"])
    [('data=synthetic', 'data.duration_s=10', 'budget=quick', 'model=esn', 'data.site=foot')]
    """
    path = _find_suite(suite, config_dir)
    with reading(path, REMEDY):
        content = read_mapping(path)
        if unknown := set(content) - KNOWN_KEYS:
            raise ValueError(f"unknown key {min(unknown)}")
        points = []
        for grid in content["grids"]:
            points += _grid_points(grid)

    people = published_people() if content.get("published_people") else {}
    cells = [_make_cell(point, run_overrides, people) for point, run_overrides in product(points, expand(overrides))]
    return list(dict.fromkeys(cells))


def _grid_points(grid: Mapping[str, Any]) -> list[GridPoint]:
    axes = [[{key: value} for value in _as_list(values)] for key, values in grid.items() if key != "each"]
    axes += [[point for part in parts for point in _grid_points(part)] for parts in grid.get("each", [])]
    return [reduce(or_, combination, {}) for combination in product(*axes)]


def _make_cell(point: GridPoint, overrides: Sequence[str], people: Mapping[str, list[Any]]) -> Cell:
    overridden = {override.partition("=")[0].lstrip("+") for override in overrides}
    people_are_chosen = "data" in overridden or "data.subjects" in overridden or "data.subjects" in point
    if not people_are_chosen:
        subjects = _published_subjects(point, people)
        if subjects:
            point = point | {"data.subjects": subjects}
    from_grid = [as_override(key, value) for key, value in point.items() if key not in overridden]
    return (*from_grid, *overrides)


def _published_subjects(point: GridPoint, people: Mapping[str, list[Any]]) -> list[Any]:
    """Return the `people` of every dataset that a point names. Those of further datasets are `dataset/subject`."""
    main_dataset = point.get("data", "")
    subjects = list(people.get(main_dataset, []))
    for key in FURTHER_DATASET_KEYS:
        for dataset in _as_list(point.get(key, [])):
            if dataset != main_dataset:
                subjects += [f"{dataset}/{subject}" for subject in people.get(dataset, [])]
    return subjects


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _built_in_path(name: str) -> Path:
    return Path(str(files("gaitbench.configs") / "suite" / f"{name}.yaml"))


def _find_suite(suite: str, config_dir: Path | None) -> Path:
    candidates = [_built_in_path(suite), Path(os.path.expanduser(suite))]
    if config_dir is not None:
        candidates.insert(0, config_dir / "suite" / f"{suite}.yaml")
    for path in candidates:
        if path.is_file():
            return path
    raise InputError(f"unknown suite {suite!r}. Give a YAML file, or choose from: {', '.join(options('suite'))}.")
