"""`load` and `GaitDataModule`, in someone's own Lightning script."""

from dataclasses import replace

import numpy as np
import pytest
import pytorch_lightning as pl
import torch

import gaitbench
from gaitbench.datasets import synthetic
from gaitbench.errors import InputError
from gaitbench.experiment import plan as plan_module
from tests.support.fits import result_in
from tests.support.own_models import TINY, Lit
from tests.support.paths import ROOT, needs

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning:pytorch_lightning")]


class Scored(Lit):
    def on_test_start(self):
        self.area = gaitbench.EventF1(area=True)
        self.trainer.datamodule.choose_floors(self)

    def test_step(self, batch, index):
        inputs, _ = batch
        data = self.trainer.datamodule
        self.area(data.decode(self(inputs), data.test[index]), data.test[index])
        self.log("f1_area", self.area, batch_size=1)


def trainer(**options):
    return pl.Trainer(logger=False, enable_checkpointing=False, enable_progress_bar=False, accelerator="cpu", **options)


def test_your_own_trainer_gives_the_score_that_fit_gives(tmp_path):
    data = gaitbench.GaitDataModule("synthetic", *TINY, "split.k=2", split="kfold", fold=1, window=20)
    steps = len(data.train_dataloader())
    torch.manual_seed(0)
    module = Scored(len(data.inputs), len(data.outputs), window=20)
    trainer(max_epochs=1).fit(module, datamodule=data)
    (scores,) = trainer().test(module, datamodule=data, verbose=False)

    one_epoch = (f"budget.max_steps={steps}", f"budget.epoch_steps={steps}", "model.window=20")
    result = gaitbench.fit(*TINY, *one_epoch, "split.k=2", model=Scored, split="kfold", out=tmp_path)
    people = result["folds"][1]["test"]
    assert people == sorted({recording.subject for recording in data.test})
    counts = np.sum([[result["subjects"][name][event]["counts"] for event in ("HS", "TO")] for name in people], axis=0)
    area = np.mean(2 * counts[:, 3:] / counts[:, :2].sum(axis=1, keepdims=True))
    assert area > 0.2
    assert scores["f1_area"] == pytest.approx(area)

    predictions = trainer().predict(module, datamodule=data)
    assert [tuple(outputs.shape) for outputs in predictions] == [(800, 6)] * len(data.test)


def test_fit_trains_through_the_same_class_with_no_test_person_in_it(tmp_path):
    seen = []

    class Nosy(Lit):
        def on_train_start(self):
            seen.append(self.trainer.datamodule)

    result = gaitbench.fit(*TINY, "budget.max_steps=2", "budget.epoch_steps=2", model=Nosy, out=tmp_path)
    (data,) = seen
    assert type(data) is gaitbench.GaitDataModule
    assert sorted({recording.subject for recording in data.train}) == result["folds"][0]["train"]
    assert len(data.outputs) == 6
    assert data.test == []
    assert "_plan" not in vars(data)


def test_no_test_persons_signal_or_label_changes_a_batch(monkeypatch):
    def batches():
        data = gaitbench.GaitDataModule("synthetic", *TINY, "training.rotation_deg=5", "training.noise=0.1")
        return data, [
            part for loader in (data.train_dataloader(), data.val_dataloader()) for part in next(iter(loader))
        ]

    data, honest = batches()
    tested = {recording.subject for recording in data.test}
    spoiled = [
        replace(walk, signals=-9 * walk.signals, events={key: times_s / 2 for key, times_s in walk.events.items()})
        if walk.subject in tested
        else walk
        for walk in gaitbench.load("synthetic", people=4, duration_s=8, condition="fast")
    ]
    monkeypatch.setattr(plan_module, "load_dataset", lambda config: spoiled)
    other_data, other = batches()
    assert all(map(torch.equal, other, honest))
    assert not torch.equal(next(iter(other_data.predict_dataloader())), next(iter(data.predict_dataloader())))


def test_the_true_targets_of_a_recording_with_a_gap_decode_to_its_events(monkeypatch):
    walks = synthetic.load(site="foot", people=3, duration_s=8)[2::6]
    is_gap = (np.arange(800) // 50 == 7)[:, None]
    walks = [replace(walk, signals=np.where(is_gap, np.nan, walk.signals), mask=~is_gap[:, 0]) for walk in walks]
    monkeypatch.setattr(plan_module, "load_dataset", lambda config: walks)
    data = gaitbench.GaitDataModule("synthetic", target="stance", window=20)
    ((inputs, targets),) = data.test_dataloader()
    assert (inputs.shape, targets.shape) == ((750, 20, 6), (750, 1))
    events = data.decode(targets.nan_to_num(), data.test[0])
    assert gaitbench.EventF1(tolerance_ms=10)(events, data.test[0]) > 0.75
    with pytest.raises(InputError, match=r"needs outputs of shape \(750, 1\)"):
        data.decode(targets[1:], data.test[0])


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: gaitbench.GaitDataModule("synthetic", *TINY, fold=1).setup(), "folds are 0 to 0"),
        (lambda: gaitbench.GaitDataModule("synthetic", *TINY, split="all").test_dataloader(), "tests nobody"),
        (lambda: gaitbench.GaitDataModule("synthetic", *TINY).decode(None, None), "choose_floors"),
        (lambda: gaitbench.load("voisard"), "Did you mean voisard2023"),
        (lambda: gaitbench.load("synthetic", site="wrist"), "no site 'wrist'"),
    ],
)
def test_a_mistake_is_named(use, message):
    with pytest.raises(InputError, match=message):
        use()


@needs("voisard2023")
def test_the_published_people_give_the_published_folds():
    published = result_in(next(ROOT.glob("results/standard/voisard2023-waist-esn-s0-*")))
    data = gaitbench.GaitDataModule("voisard2023", "data.subjects=published", site="waist", split="kfold", fold=3)
    for part in ("train", "validation", "test"):
        assert sorted({recording.subject for recording in getattr(data, part)}) == published["folds"][3][part]
