"""Running a sweep with Optuna. Trials score validation people only."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from gaitbench.errors import InputError, require
from gaitbench.experiment.config import resolve
from gaitbench.experiment.plan import make_plan
from gaitbench.experiment.run import run_plan
from gaitbench.recording import Recording
from gaitbench.suites.cells import record_failure
from gaitbench.suites.sweep_file import Sweep
from gaitbench.training.setup import Report


@dataclass(frozen=True)
class Trial:
    number: int
    overrides: list[str]
    value: float | None
    error: str = ""


class Search:
    """A study in `out`. A change of sweep file, overrides, data or code starts a new one beside it."""

    def __init__(self, sweep: Sweep, overrides: Sequence[str], out: Path, config_dir: Path | None) -> None:
        self.optuna = require("optuna", "sweep")
        self.optuna.logging.set_verbosity(self.optuna.logging.ERROR)
        self.sweep, self.config_dir = sweep, config_dir or sweep.config_dir
        merged = {o.partition("=")[0]: o for o in (*sweep.base, *overrides)}
        self.base = [override for key, override in merged.items() if key not in ("test", "out", "overwrite")]
        if fixed := [key for key in sweep.parameters if key in merged]:
            raise InputError(f"{fixed[0]} is both swept and fixed. Remove one of the two.")
        self.loaded: dict[str, list[Recording]] = {}
        plan = make_plan(resolve(self.base, self.config_dir), self.loaded)
        self.simulated = plan.recordings[0].simulated
        self.folder = out / hashlib.sha256(f"{plan.key}{sweep}".encode()).hexdigest()[:8]

    def trials(self, count: int, report: Report) -> Iterator[Trial]:
        """The trials already finished, then new ones until there are `count`."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with FileLock(self.folder / ".lock", timeout=0):
                yield from self._trials(count, report)
        except Timeout as error:
            raise InputError(f"{self.folder}: another sweep is running here. Choose another --out.") from error
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written ({error.strerror}). Choose another --out.") from error

    def _trials(self, count: int, report: Report) -> Iterator[Trial]:
        optuna, sweep = self.optuna, self.sweep
        backend = optuna.storages.journal.JournalFileBackend
        # The folder's lock is held, and Optuna's own would outlive a killed process.
        (self.folder / "study.log.lock").unlink(missing_ok=True)
        study = optuna.create_study(
            storage=optuna.storages.JournalStorage(backend(str(self.folder / "study.log"))),
            study_name="sweep",
            direction="maximize" if sweep.maximise else "minimize",
            load_if_exists=True,
        )
        for killed in study.get_trials(states=[optuna.trial.TrialState.RUNNING]):
            study.tell(killed.number, state=optuna.trial.TrialState.FAIL)
        ended = [t for t in study.trials if "trial" in t.user_attrs]
        yield from (Trial(**t.user_attrs["trial"]) for t in ended)
        grid = sweep.grid() if sweep.method == "grid" else None
        for number in range(len(ended), count if grid is None else min(count, len(grid))):
            # Seeded by the trial's number, so a resumed sweep draws what an unbroken one would.
            samplers = optuna.samplers
            study.sampler = (samplers.TPESampler if sweep.method == "bayes" else samplers.RandomSampler)(seed=number)
            asked = study.ask()
            trial = self._run(number, sweep.suggest(asked) if grid is None else grid[number], count, report)
            asked.set_user_attr("trial", vars(trial))
            study.tell(asked, trial.value, state=optuna.trial.TrialState.FAIL if trial.error else None)
            yield trial

    def _run(self, number: int, overrides: list[str], count: int, report: Report) -> Trial:
        everything, name = [*self.base, *overrides, "test=false"], f"trial-{number:03}"
        try:
            plan = make_plan(resolve(everything, self.config_dir), self.loaded)
            plan.config.update(out=str(self.folder / name), overwrite=True)
            result: Any = run_plan(
                plan, everything, lambda text, done: report(f"{name}, {text}", (number + done) / count)
            )
            try:
                value: Any = reduce(getitem, self.sweep.metric, result)
                return Trial(number, overrides, float(value))
            except (KeyError, TypeError) as error:
                raise InputError(f"the result has no {'/'.join(self.sweep.metric)}. Use validation/f1_area.") from error
        except Exception as error:
            return Trial(number, overrides, None, record_failure(self.folder, name, everything, error))
