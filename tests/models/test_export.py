"""Which classes may use a C export."""

import pytest

from gaitbench.errors import InputError
from gaitbench.models.export import c_model_of
from gaitbench.models.networks.network import Network
from gaitbench.models.networks.tcn import TCN
from gaitbench.models.predictor import Spec
from gaitbench.models.reservoir.esn import ESN

SPEC = Spec(("acc_v",), ("HS_own",), 100.0)


class UsersESN(ESN):
    pass


class UsersNetwork(Network):
    pass


class UsersTCN(TCN):
    pass


class DeclaredESN(ESN):
    def c_model(self):
        return super().c_model()


def causal_tcn(model_class=Network, net_path="tcn"):
    return model_class(SPEC, net={"_target_": net_path, "causal": True}, horizon=0)


def test_a_reservoir_names_its_template():
    assert c_model_of(ESN(SPEC)).code.template == "model_esn.c"


def test_a_network_takes_its_template_from_its_net():
    assert c_model_of(causal_tcn()).code.template == "model_tcn.c"


def test_a_subclass_of_the_reservoir_is_not_exported_as_the_built_in():
    with pytest.raises(InputError, match="only live reservoirs"):
        c_model_of(UsersESN(SPEC))


def test_a_subclass_of_the_network_is_not_exported_as_the_built_in():
    with pytest.raises(InputError, match="only live reservoirs"):
        c_model_of(causal_tcn(model_class=UsersNetwork))


def test_a_subclass_of_a_net_is_not_exported_as_the_built_in():
    network = causal_tcn(net_path=f"{__name__}.UsersTCN")
    with pytest.raises(InputError, match="only live reservoirs"):
        c_model_of(network)


def test_a_subclass_can_declare_that_it_computes_the_same():
    assert c_model_of(DeclaredESN(SPEC)).code.template == "model_esn.c"
