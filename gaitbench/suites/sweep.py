"""Running a sweep with Optuna. Trials score validation people only."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import islice
from operator import getitem
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from gaitbench.errors import InputError, require
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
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
        config = resolve(self.base, self.config_dir)
        check_one_of_many(config)
        plan = make_plan(config, self.loaded)
        self.simulated = plan.recordings[0].simulated
        self.folder = out / hashlib.sha256(f"{plan.key}{sweep}".encode()).hexdigest()[:8]

    def trials(self, count: int, report: Report) -> Iterator[Trial]:
        """The trials already finished, then new ones until there are `count`, or the sweep's file ends it."""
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
        journal, log = optuna.storages.journal, str(self.folder / "study.log")
        # The folder's lock is held, and Optuna's own would outlive a killed process.
        Path(f"{log}.lock").unlink(missing_ok=True)
        # Its default lock is a symbolic link, which Windows lets few users make.
        backend = journal.JournalFileBackend(log, journal.JournalFileOpenLock(log))
        study = optuna.create_study(
            storage=optuna.storages.JournalStorage(backend),
            study_name="sweep",
            direction="maximize" if sweep.maximise else "minimize",
            load_if_exists=True,
        )
        for killed in study.get_trials(states=[optuna.trial.TrialState.RUNNING]):
            study.tell(killed.number, state=optuna.trial.TrialState.FAIL)
        ended = [Trial(**t.user_attrs["trial"]) for t in study.trials if "trial" in t.user_attrs]
        yield from ended
        count = min(limit for limit in (count, sweep.run_cap, sweep.grid_size) if limit is not None)
        grid = islice(sweep.grid(), len(ended), None) if sweep.method == "grid" else None
        for number in range(len(ended), count):
            if any(sweep.reached(trial.value) for trial in ended):
                return
            # Seeded by the trial's number, so a resumed sweep draws what an unbroken one would.
            samplers = optuna.samplers
            study.sampler = (samplers.TPESampler if sweep.method == "bayes" else samplers.RandomSampler)(seed=number)
            asked = study.ask()
            trial = self._run(number, sweep.suggest(asked) if grid is None else next(grid), count, report)
            asked.set_user_attr("trial", vars(trial))
            study.tell(asked, trial.value, state=optuna.trial.TrialState.FAIL if trial.error else None)
            ended.append(trial)
            yield trial

    def _run(self, number: int, overrides: list[str], count: int, report: Report) -> Trial:
        everything, name = [*self.base, *overrides, "test=false"], f"trial-{number:03}"
        try:
            plan = make_plan(resolve(everything, self.config_dir), self.loaded)
            plan.config.update(out=str(self.folder / name), overwrite=True)
            result: Any = run_plan(
                plan,
                everything,
                lambda text, done: report(f"{name}, {text}", (number + done) / count),
                group=f"{self.sweep.name}-{self.folder.name}",
            )
            try:
                value: Any = reduce(getitem, self.sweep.metric, result)
                return Trial(number, overrides, float(value))
            except (KeyError, TypeError) as error:
                raise InputError(f"the result has no {'/'.join(self.sweep.metric)}. Use validation/f1_area.") from error
        except Exception as error:
            return Trial(number, overrides, None, record_failure(self.folder, name, everything, error))
