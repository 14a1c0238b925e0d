"""Training one network in two processes."""

import sys

import pytest

from tests.support.commands import process
from tests.support.fits import SMALL, result_in
from tests.support.small_models import small

LOOPBACK = {"GLOO_SOCKET_IFNAME": "lo", "MASTER_ADDR": "127.0.0.1"}


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="binds gloo to Linux's loopback interface")
def test_two_process_ddp_scores_each_event_once(cli, tmp_path):
    fit = ("fit", *SMALL, *small("mlp"), "split=kfold", "split.k=2")
    done = process(*fit, "trainer.devices=2", "trainer.strategy=ddp", "out=two", cwd=tmp_path, env=LOOPBACK)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("Saved in") == 1
    assert cli(*fit, "out=one").status == 0

    in_one = result_in(tmp_path / "one")
    in_two = result_in(tmp_path / "two")
    for event in ("HS", "TO"):
        assert in_two["scores"][event]["n_reference"] == in_one["scores"][event]["n_reference"]
    # Equal losses would mean that the second process had taken no part.
    assert in_two["folds"][0]["validation_losses"] != in_one["folds"][0]["validation_losses"]
