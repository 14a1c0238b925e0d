"""Drawing a reservoir's matrices."""

from dataclasses import replace

import numpy as np
import pytest

from gaitbench.models.reservoir.esn import ESN
from gaitbench.models.reservoir.weights import Design, draw, spectral_radius, unpack
from tests.support.reservoirs import SPEC

PAPERS_DESIGN = Design(
    units=100,
    n_inputs=3,
    leaks=(0.1, 0.1),
    spectral_radius=0.7471,
    connectivity=0.21,
    input_scale=2.3,
    input_connectivity=0.41,
    bias_scale=2.911,
)
DESIGNS = [PAPERS_DESIGN, replace(PAPERS_DESIGN, units=500, connectivity=0.02)]


@pytest.mark.parametrize("design", DESIGNS)
def test_matrices_have_the_radius_asked_for(design):
    recurrent = unpack(draw(design, 0), design.n_inputs)[:, : design.units].astype(float)
    assert np.abs(np.linalg.eigvals(recurrent.toarray())).max() == pytest.approx(0.7471, rel=1e-5)
    assert spectral_radius(recurrent) == pytest.approx(0.7471, rel=1e-5)


@pytest.mark.parametrize("design", DESIGNS)
def test_matrices_have_the_connectivity_asked_for(design):
    matrix = unpack(draw(design, 0), design.n_inputs)
    assert matrix[:, : design.units].nnz == design.connectivity * design.units**2
    assert matrix[:, design.units :].nnz == round(0.41 * 4 * design.units)


def test_bachs_update_has_no_gain_on_the_tanh():
    design = replace(ESN(SPEC).design, leak_gain=False)
    assert draw(design, 0).gain[:100].tolist() == [1] * 100
