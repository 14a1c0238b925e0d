"""Running a sweep with Optuna, and no W&B server. Its trials are scored on validation people only."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gaitbench.errors import InputError, require
from gaitbench.experiment.config import resolve
from gaitbench.experiment.distributed import check_one_of_many
from gaitbench.experiment.output_folder import record_failure
from gaitbench.experiment.plan import LoadedDatasets, make_plan
from gaitbench.experiment.run import run_plan
from gaitbench.experiment.sharing import shareable_text
from gaitbench.files import try_lock
from gaitbench.progress import Progress, part_of
from gaitbench.suites.sweep_file import Sweep

# The search sets these keys for each trial, so any value that the user gives them is dropped.
KEYS_SET_BY_SEARCH = ("test", "out", "overwrite")


@dataclass(frozen=True)
class Trial:
    """One finished run of a sweep.

    Attributes:
        number: Its place in the sweep, from 0.
        overrides: The values that it gave the swept parameters.
        value: The sweep's metric, or None if the run failed.
        error: Why it failed, in one line.
    """

    number: int
    overrides: list[str]
    value: float | None
    error: str = ""


class Search:
    """A sweep that is being run into a folder, from which it can be resumed.

    Args:
        sweep: The sweep file's content.
        overrides: Overrides for every trial. Each replaces the same key in the sweep file's command.
        out: The folder in which the search makes its own. A change of sweep file, overrides, data or code starts a new
            search beside the old one.
        config_dir: A folder of the user's configs, in place of any that the sweep file names.

    Attributes:
        fixed_overrides: The overrides that all trials share.
        folder: The search's folder, which holds Optuna's log and a folder for each trial.
        simulated: Whether the data is simulated.
    """

    def __init__(self, sweep: Sweep, overrides: Sequence[str], out: Path, config_dir: Path | None) -> None:
        self.optuna = require("optuna", "sweep")
        self.optuna.logging.set_verbosity(self.optuna.logging.ERROR)
        self.sweep = sweep
        self.config_dir = config_dir or sweep.config_dir
        self.fixed_overrides = _fixed_overrides(sweep, overrides)
        self.loaded: LoadedDatasets = {}

        config = resolve(self.fixed_overrides, self.config_dir)
        check_one_of_many(config)
        plan = make_plan(config, self.loaded)
        self.simulated = plan.recordings[0].simulated
        self.folder = out / hashlib.sha256(f"{plan.key}{sweep}".encode()).hexdigest()[:8]

    def trials(self, count: int, progress: Progress) -> Iterator[Trial]:
        """Yield the trials that have already finished, and then run and yield new ones, up to `count` in all.

        The sweep's `run_cap`, its target or the end of its grid may stop it sooner.
        """
        try:
            with try_lock(self.folder / ".lock") as is_ours:
                if not is_ours:
                    raise InputError(f"{self.folder}: another sweep is running here. Choose another --out.")
                yield from self._resume(count, progress)
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written ({error.strerror}). Choose another --out.") from error

    def _resume(self, count: int, progress: Progress) -> Iterator[Trial]:
        sweep = self.sweep
        study = self._open_study()
        finished = []
        points = sweep.grid() if sweep.method == "grid" else None
        for entry in study.trials:
            if "trial" in entry.user_attrs:
                # The overrides may hold paths, so the log has only the draws that give them.
                overrides = sweep.suggest(entry) if points is None else next(points)
                finished.append(Trial(overrides=overrides, **entry.user_attrs["trial"]))
        yield from finished

        count = min(limit for limit in (count, sweep.run_cap, sweep.grid_size) if limit is not None)
        for number in range(len(finished), count):
            if any(sweep.reached(trial.value) for trial in finished):
                return
            study.sampler = self._sampler(number)
            optuna_trial = study.ask()
            overrides = sweep.suggest(optuna_trial) if points is None else next(points)
            trial = self._run_trial(number, overrides, count, progress)

            outcome = {"number": number, "value": trial.value, "error": shareable_text(trial.error)}
            optuna_trial.set_user_attr("trial", outcome)
            state = self.optuna.trial.TrialState.FAIL if trial.error else None
            study.tell(optuna_trial, trial.value, state=state)
            finished.append(trial)
            yield trial

    def _open_study(self) -> Any:
        """Create or load Optuna's study. A trial that was running when its process was killed counts as failed."""
        optuna = self.optuna
        journal = optuna.storages.journal
        log_path = str(self.folder / "study.log")
        # The folder's lock is held, and Optuna's own would outlive a killed process.
        Path(f"{log_path}.lock").unlink(missing_ok=True)
        # Its default lock is a symbolic link, which Windows lets few users make.
        backend = journal.JournalFileBackend(log_path, journal.JournalFileOpenLock(log_path))
        study = optuna.create_study(
            storage=optuna.storages.JournalStorage(backend),
            study_name="sweep",
            direction="maximize" if self.sweep.maximise else "minimize",
            load_if_exists=True,
        )
        for killed in study.get_trials(states=[optuna.trial.TrialState.RUNNING]):
            study.tell(killed.number, state=optuna.trial.TrialState.FAIL)
        return study

    def _sampler(self, trial_number: int) -> Any:
        """The sampler is seeded by the trial's number, so a resumed sweep draws what an unbroken one would."""
        if self.sweep.method == "bayes":
            return self.optuna.samplers.TPESampler(seed=trial_number)
        return self.optuna.samplers.RandomSampler(seed=trial_number)

    def _run_trial(self, number: int, overrides: list[str], count: int, progress: Progress) -> Trial:
        name = f"trial-{number:03}"
        all_overrides = [*self.fixed_overrides, *overrides, "test=false"]
        of_trial = part_of(progress, number, number + 1, count, name=name)
        try:
            plan = make_plan(resolve(all_overrides, self.config_dir), self.loaded)
            plan.config.update(out=str(self.folder / name), overwrite=True)
            result = run_plan(plan, all_overrides, of_trial, group=f"{self.sweep.name}-{self.folder.name}")
            return Trial(number, overrides, _metric_value(result, self.sweep.metric))
        except Exception as error:
            cause = record_failure(self.folder, name, all_overrides, error)
            return Trial(number, overrides, None, cause)


def _fixed_overrides(sweep: Sweep, overrides: Sequence[str]) -> list[str]:
    """Merge the overrides of the sweep file's command with the user's, which win."""
    override_of = {override.partition("=")[0]: override for override in (*sweep.base, *overrides)}
    for key in sweep.parameters:
        if key in override_of:
            raise InputError(f"{key} is both swept and fixed. Remove one of the two.")
    return [override for key, override in override_of.items() if key not in KEYS_SET_BY_SEARCH]


def _metric_value(result: Mapping[str, Any], metric: Sequence[str]) -> float:
    value: Any = result
    try:
        for key in metric:
            value = value[key]
        return float(value)
    except (KeyError, TypeError) as error:
        raise InputError(f"the result has no {'/'.join(metric)}. Use validation/f1_area.") from error
