"""The YAML that users write: its mistakes are named, and its names stay names."""

import pytest

from gaitbench.errors import InputError, InputWarning
from gaitbench.experiment.config import resolve
from gaitbench.suites.suite_file import cells_of
from gaitbench.suites.sweep_file import read_sweep


def read_suite(path):
    return cells_of(str(path), [])


@pytest.mark.parametrize("read", [read_suite, read_sweep], ids=["suite", "sweep"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "holds no `key: value` lines"),
        (b"grids:\n\t- model: esn\n", "cannot start any token, on line 2"),
        ("# Zoë\ngrids: []\n".encode("cp1252"), "at byte 4. Save it as UTF-8"),
    ],
)
def test_a_badly_saved_yaml_file_is_named_with_the_cause(tmp_path, read, content, message):
    path = tmp_path / "mine.yaml"
    path.write_bytes(content)
    with pytest.raises(InputError, match=f"mine.yaml: .*{message}"):
        read(path)


def test_a_repeated_key_in_a_suite_is_named(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("grids:\n  - model: esn\n    model: tkeo\n")
    with pytest.warns(InputWarning, match="mine.yaml: `model` is given again on line 3"):
        cells = read_suite(path)
    assert len(cells) == 1


def test_a_suite_keeps_names_that_look_like_numbers(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text("grids:\n  - data.subjects: [[010, 1_1, 7]]\n    model.units: 1_000\n")
    config = resolve(read_suite(path)[0])
    assert config["data"]["subjects"] == ["010", "1_1", 7]
    assert config["model"]["units"] == 1000
