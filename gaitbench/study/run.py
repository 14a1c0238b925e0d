"""A whole study, from a folder of recordings to its tables."""

import os
import shutil
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from gaitbench.detector import Detector
from gaitbench.detector.ready import READY_OFFLINE, is_ready, path_of
from gaitbench.detector.walking_speed import check_speed_model
from gaitbench.errors import InputError
from gaitbench.gait.bouts import BoutRule
from gaitbench.launching import Launcher, run_each
from gaitbench.progress import Progress, no_progress
from gaitbench.readers.labels.manifest import manifest_in
from gaitbench.readers.options import Options, in_manifest_words
from gaitbench.settings import Count, checked
from gaitbench.study import outputs
from gaitbench.study.analyse import Ended, Job, failed, run_job
from gaitbench.study.entries import VALID_DAYS, Entry, Problem, Settings, check_ready_site, real_path
from gaitbench.study.listing import entries_in_folder, entries_in_manifest, files_of_manifest
from gaitbench.study.results import Study, methods_of, write_results
from gaitbench.study.store import Store, model_hashes, recipe_of, stamps_of


def run_study(
    folder: str | PathLike[str],
    out: str | PathLike[str],
    *,
    site: str | None = None,
    side: str = "unknown",
    detector: str | PathLike[str] | None = None,
    speed_model: str | PathLike[str] | None = None,
    trust: bool = False,
    height_m: float | None = None,
    above_ankle_m: float | None = None,
    bout_rule: BoutRule = "steps",
    valid_hours: float | None = None,
    synchronised: bool = False,
    valid_days: int = VALID_DAYS,
    strides: bool = False,
    jobs: int = 1,
    launcher: Launcher | None = None,
    slurm: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: Progress = no_progress,
    **reading: Any,
) -> Study:
    """Analyse every recording in a folder, and write the tables, the page and the reports into `out`.

    A file that cannot be used is named in `problems`, and stops nothing. Running it again redoes only what has changed.
    For example: `gaitbench.run_study("cohort", "tables", site="waist", timezone="Europe/Berlin", jobs=4).people`.

    Args:
        folder: A folder with a recordings.csv, such a file itself, or a folder with one sensor file for each person.
        out: The folder for the results.
        site: Where the sensors were worn, if no manifest says so. A manifest's rows of other sites are skipped.
        side: The leg of any limb sensor that no manifest gives one for.
        detector: A ready detector's name, or a file that `fit` wrote. By default each site has its ready one.
        speed_model: At the waist, a file of your own with `target=speed`, in place of the ready one.
        trust: Whether those two files may name a model class from outside gaitbench.
        height_m: The height of anyone whom no manifest gives one for.
        above_ankle_m: Likewise a shank sensor's height above the ankle.
        bout_rule: "steps" or "mobilise-d", as for `Detector.analyse`.
        valid_hours: A day is valid if the sensor was worn for this long. By default that is 10 hours, but a visit to
            a lab needs only a walk.
        synchronised: Whether each left and right sensor share a clock, which step asymmetry needs.
        valid_days: The page marks anyone who has fewer valid days.
        strides: Whether to write strides.csv too.
        jobs: How many recordings are analysed at once.
        launcher: "local", "joblib", "submitit_local" or "slurm". By default it is "joblib" for more than one job.
        slurm: Settings for submitit, such as `{"slurm_partition": "cpu", "mem_gb": 4}`.
        overwrite: Whether to replace results in `out` that are not this study's.
        progress: It is called as each recording ends, with a line of text, the number ended, and the number in all.
        reading: Any option of `gaitbench.read`, such as `timezone` or `rate_hz`. A manifest's cell comes first.
    """
    settings = Settings(
        site=site,
        side=side,
        detector=_name_or_path(detector),
        speed_model=_name_or_path(speed_model),
        trust=trust,
        height_m=height_m,
        above_ankle_m=above_ankle_m,
        bout_rule=bout_rule,
        valid_hours=valid_hours,
        synchronised=synchronised,
        valid_days=valid_days,
        strides=strides,
        options=Options(**reading),
    )
    jobs = checked(jobs, Count, "jobs")
    launcher = checked(launcher or ("joblib" if jobs > 1 else "local"), Launcher, "launcher")
    if slurm and launcher in ("local", "joblib"):
        raise InputError("Slurm's settings are given, but nothing is sent to Slurm. Pass --launcher slurm.")
    settings = _with_detectors_site(settings)
    settings.check()

    # 1. List the recordings. Paths are made whole, since other machines will open them.
    source = Path(os.path.expanduser(folder)).absolute()
    if not source.exists():
        raise InputError(f"{folder}: no such folder. Check the path.")
    manifest = manifest_in(source)
    root = real_path(manifest.parent if manifest else source)
    out = real_path(Path(os.path.expanduser(out)))
    if manifest:
        listed, problems = entries_in_manifest(root / manifest.name, settings)
        inputs = files_of_manifest(root / manifest.name, settings)
    else:
        listed, problems = entries_in_folder(root, settings)
        inputs = [sensor.path for entry in listed for sensor in entry.sensors]
    outputs.refuse_inputs_in(out, root, inputs)
    if not listed:
        raise InputError(f"{folder}: has no recording from the {settings.site}. Check the path and --site.")
    if not overwrite:
        outputs.refuse_others_results(out, root, listed, strides=strides)
    entries = [part for entry in listed for part in _apart_if_away(entry)]

    with outputs.taken(out) as store:
        # 2. Analyse those that are new or have changed.
        hashes_by_site = _model_hashes(entries, settings)
        ended, waiting = _sort_out(entries, settings, hashes_by_site, store)
        jobs_folder = store.work_folder / "submitit"
        shutil.rmtree(jobs_folder, ignore_errors=True)  # An earlier run's jobs name people who may since have left.
        launched = run_each(
            partial(run_job, settings=settings, store=store),
            waiting,
            on_death=failed,
            launcher=launcher,
            jobs=jobs,
            folder=jobs_folder,
            slurm=slurm or {},
        )
        with closing(launched):
            for end in launched:
                ended[end.entry.id] = end
                progress(_line_about(end, in_manifest=bool(manifest)), len(ended), len(entries))

        # 3. Gather the outcomes.
        in_order = [ended[entry.id] for entry in entries]
        problems = _failures(in_order, in_manifest=bool(manifest)) + problems
        methods = methods_of(root, settings, hashes_by_site, in_order)
        study = write_results(in_order, problems, settings, store, methods)
        store.keep_only([*listed, *entries])
        return study


def _name_or_path(model: str | PathLike[str] | None) -> str | None:
    if model is None:
        return None
    return str(model) if is_ready(model) else str(path_of(model).absolute())


def _with_detectors_site(settings: Settings) -> Settings:
    """Open the user's models, so that a wrong one is refused once and not for every file. A detector has one site."""
    if not settings.detector and not settings.speed_model:
        return settings
    site = settings.site
    if settings.detector:
        detector = Detector.load(settings.detector, trust=settings.trust)
        if not detector.target.events:
            raise InputError(f"{settings.detector}: gives speed, but no events. Pass it as --speed-model.")
        if site not in (None, detector.site):
            raise InputError(f"{settings.detector}: is for the {detector.site}, not the {site}. Leave --site out.")
        site = detector.site
    if settings.speed_model:
        check_speed_model(
            Detector.load(settings.speed_model, trust=settings.trust), settings.speed_model, site or "waist"
        )
    return replace(settings, site=site)


def _apart_if_away(entry: Entry) -> list[Entry]:
    """A pair of which a file is missing becomes two entries, so that the work on the whole pair is not replaced."""
    if all(os.path.exists(sensor.path) for sensor in entry.sensors):
        return [entry]
    return [replace(entry, sensors=(sensor,)) for sensor in entry.sensors]


def _model_hashes(entries: Sequence[Entry], settings: Settings) -> dict[str, dict[str, str]]:
    """The hashes of the models of each site that has a detector."""
    sites = dict.fromkeys(entry.site for entry in entries)
    return {site: model_hashes(site, settings) for site in sites if settings.detector or site in READY_OFFLINE}


def _sort_out(
    entries: Sequence[Entry], settings: Settings, hashes_by_site: Mapping[str, dict[str, str]], store: Store
) -> tuple[dict[str, Ended], list[Job]]:
    """The entries that need no work, by their ids, and a job for each of the others. A failure is tried again."""
    ended = {}
    waiting = []
    for entry in entries:
        job = Job(entry, recipe_of(entry, settings, hashes_by_site.get(entry.site, {})))
        earlier = store.outcome(entry)
        try:
            if not settings.detector:
                check_ready_site(entry.site)
            stamps = stamps_of(entry)
        except (InputError, OSError) as error:
            ended[entry.id] = failed(job, error)
            continue
        if earlier and not earlier.failures and earlier.recipe == job.recipe and earlier.stamps == stamps:
            ended[entry.id] = Ended(entry, earlier, kept=True)
        else:
            waiting.append(job)
    return ended, waiting


def _failures(ended: Sequence[Ended], *, in_manifest: bool) -> list[Problem]:
    problems = []
    for end in ended:
        for file, reason in end.outcome.failures.items():
            problems.append(
                Problem(file, end.entry.subject, "failed", in_manifest_words(reason) if in_manifest else reason)
            )
    return problems


def _line_about(end: Ended, *, in_manifest: bool) -> str:
    if failures := _failures([end], in_manifest=in_manifest):
        return "failed " + " ".join(f"{failure.file}: {failure.reason}" for failure in failures)
    return f"{'kept' if end.kept else 'done':6} {' + '.join(end.entry.files)}"
