"""The built-in suites."""

from collections import defaultdict

import pytest

from gaitbench.experiment.config import options, resolve
from gaitbench.experiment.data import data_configs
from gaitbench.suites.suite_file import cells_of

DATASETS_WITH_NO_LIST_OF_PEOPLE = ("synthetic", "tripod", "folder", "felius")  # its labels name its people


@pytest.mark.slow  # each suite is quick, but together they take several seconds
@pytest.mark.parametrize("suite", options("suite"))
def test_every_suite_composes_and_names_its_people(suite):
    cells = cells_of(suite, [])
    for cell in (cells[0], cells[len(cells) // 2], cells[-1]):
        data = resolve(cell)["data"]
        if data["name"] not in DATASETS_WITH_NO_LIST_OF_PEOPLE:
            assert data["subjects"], cell


def test_each_varies_several_keys_together(tmp_path):
    path = tmp_path / "suite.yaml"
    path.write_text("grids: [{seed: 0, each: [[{a: 1, b: 2}, {a: [3, 4]}], [{c: 5, seed: 1}]]}]")
    assert cells_of(str(path), []) == [
        ("seed=1", "a=1", "b=2", "c=5"),
        ("seed=1", "a=3", "c=5"),
        ("seed=1", "a=4", "c=5"),
    ]


def test_every_model_of_the_labs_suite_has_each_place_and_draw_that_its_plan_names():
    found = defaultdict(list)
    for cell in cells_of("labs", []):
        given = dict(override.split("=", 1) for override in cell)
        key = given["matched.track"], given["split"], given["model"], given["labs.pooled"], given.get("labs.draws", 1)
        found[key].append(f"{given['data']}/{given['data.site']}")
    assert len(found) == 2 * (8 + 4 + 4)
    for (*_, pooled, n_draws), places in found.items():
        assert sorted(places) == sorted(pooled.strip("[]").split(",") * int(n_draws))


def test_a_lab_that_is_learned_from_is_aligned_as_the_tested_one_is():
    cell = next(cell for cell in cells_of("labs", []) if "split.train=[felius,uniss]" in cell)
    configs, _ = data_configs(resolve(cell), [])
    assert [(data["name"], data["aligned"]) for data in configs] == [
        ("voisard2023", True),
        ("felius", True),
        ("uniss", True),
    ]
