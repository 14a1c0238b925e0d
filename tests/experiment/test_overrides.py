"""Any path or name reaches the config as it was typed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaitbench.experiment.config import resolve
from gaitbench.experiment.overrides import expand, parse


def values_of_runs(typed):
    """Return the value that each run of a multirun gets from one typed override."""
    return [parse(override).value() for (override,) in expand([typed])]


@given(st.text("aé1_ ,=()[]{}~\\/:'#;&*", min_size=1))
def test_any_path_reaches_the_config_as_typed(text):
    path = f"x{text}"  # one that starts with a quote would be taken as quoted already
    assert values_of_runs(f"data.root={path}") == [path]


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("data.group=Hüfte", ["Hüfte"]),
        ("data.group=Hüfte,walk (fast),a=b", ["Hüfte", "walk (fast)", "a=b"]),
        ("data.group='Knie, links',Hüfte", ["Knie, links", "Hüfte"]),
        ("data.subjects=[Zoë,1_1,1.10,7],[x]", [["Zoë", "1_1", "1.10", 7], ["x"]]),
        ("data.subjects=['a', 'b']", [["a", "b"]]),
        ("data.group=null,old", [None, "old"]),
        ("data.root=/,.", ["/", "."]),
        ("training.start_from=waist,~/é.safetensors", ["waist", "~/é.safetensors"]),
        ("+model.weights=~/é.pt", ["~/é.pt"]),
        ("seed=range(2)", [0, 1]),
    ],
)
def test_names_and_lists_of_them(typed, values):
    assert values_of_runs(typed) == values


def test_in_one_fit_a_name_may_hold_a_comma_and_a_path_a_variable():
    config = resolve(["data.group=Knie, links", "out=${HOME}", "data.root=true"])
    assert config["data"]["group"] == "Knie, links"
    assert config["out"] == "${HOME}"
    assert config["data"]["root"] == "true"
