"""Suites, leaderboards and notebooks."""

import json
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import pandas as pd
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.util import run_sync

from gaitbench.cli.main import main
from gaitbench.errors import InputError, InputWarning
from gaitbench.experiment import plan
from gaitbench.experiment.config import options, resolve
from gaitbench.leaderboard.boards import collect
from gaitbench.leaderboard.ranking import rows
from gaitbench.suites.cells import cell_name
from gaitbench.suites.suite_file import cells_of
from gaitbench.suites.sweep_file import read_sweep
from tests.support.fits import SMALL
from tests.support.paths import ROOT

SUITE = "grids:\n  - model: [esn, tkeo]\n    seed: [0, 1]\n"
FEW = (*SMALL, "data.condition=fast", "data.duration_s=8")
COMMAND = [sys.executable, "-m", "gaitbench"]


@pytest.fixture
def benchmark(cli, tmp_path):
    (tmp_path / "mine.yaml").write_text(SUITE)
    return lambda *more: cli("benchmark", "suite=mine.yaml", "out=runs", *FEW, *more)


@pytest.mark.parametrize("read", [lambda path: cells_of(str(path), []), read_sweep], ids=["suite", "sweep"])
@pytest.mark.parametrize(
    ("content", "said"),
    [
        (b"", "holds no `key: value` lines"),
        (b"grids:\n\t- model: esn\n", "cannot start any token, on line 2"),
        ("# Zoë\ngrids: []\n".encode("cp1252"), "at byte 4. Save it as UTF-8"),
    ],
)
def test_a_badly_saved_yaml_file_is_named_with_the_cause(tmp_path, read, content, said):
    (tmp_path / "mine.yaml").write_bytes(content)
    with pytest.raises(InputError, match=f"mine.yaml: .*{said}"):
        read(tmp_path / "mine.yaml")


def test_a_repeated_key_in_a_suite_is_named(tmp_path):
    (tmp_path / "mine.yaml").write_text("grids:\n  - model: esn\n    model: tkeo\n")
    with pytest.warns(InputWarning, match="mine.yaml: `model` is given again on line 3"):
        assert len(cells_of(str(tmp_path / "mine.yaml"), [])) == 1


@pytest.mark.parametrize("suite", options("suite"))
def test_every_suite_composes(suite):
    cells = cells_of(suite, [])
    for cell in (cells[0], cells[len(cells) // 2], cells[-1]):
        config = resolve(cell)
        assert config["data"]["subjects"] or config["data"]["name"] in ("synthetic", "tripod", "folder")


def test_resuming_keeps_what_is_current_and_recomputes_the_rest(benchmark, monkeypatch):
    one = "--only", "model=esn", "--only", "seed=0"
    assert "1 done" in benchmark(*one)[1]
    assert "1 kept" in benchmark(*one)[1]
    assert "1 done" in benchmark(*one, "features.band_hz=[0.5,6]")[1]
    assert "1 done" in benchmark(*one, "data.subjects=[sim01,sim02,sim03]")[1]
    with monkeypatch.context() as patch:
        patch.setattr(plan, "fingerprint", lambda recordings: "other data")
        assert "1 done" in benchmark(*one)[1]
    monkeypatch.setattr(plan, "code_version", lambda: "other code")
    assert "1 done" in benchmark(*one)[1]


def test_a_failed_cell_is_recorded_and_the_rest_go_on(benchmark, cli):
    status, out, _ = benchmark("model.units=20", "seed=0")
    assert (status, "1 done, 1 failed" in out) == (1, True)
    status, out, err = cli("leaderboard", "runs")
    assert (status, "tkeo" in out) == (0, False)
    assert "failed: unknown key model.units" in err


def test_two_processes_share_a_folder_and_a_kill_is_resumed(benchmark, tmp_path):
    command = [*COMMAND, "benchmark", "suite=mine.yaml", "out=runs", *FEW]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as doomed:
        try:
            while doomed.poll() is None and not any(tmp_path.glob("runs/*/.lock")):
                time.sleep(0.005)
            doomed.send_signal(signal.SIGSTOP)
            status, out, _ = benchmark()
        finally:
            doomed.kill()
    assert (status, "1 elsewhere, 3 done" in out) == (0, True)
    assert "1 done, 3 kept" in benchmark()[1]
    (board,), left_out = collect(tmp_path / "runs")
    assert ([len(entrant.runs) for entrant in board.entrants], left_out) == ([2, 2], [])


@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_launchers(benchmark, launcher, tmp_path):
    status, out, _ = benchmark(f"launcher={launcher}", "seed=0")
    assert (status, "2 done" in out, len(list(tmp_path.glob("runs/*/result.json")))) == (0, True, 2)


def test_slurm_gets_its_settings_as_they_were_typed(benchmark, monkeypatch, tmp_path):
    import submitit

    scripts = []

    def submit(executor, delayed):
        scripts.append(executor._make_submission_file_text("run", "1"))
        raise RuntimeError("no cluster here")

    monkeypatch.setattr(submitit.SlurmExecutor, "affinity", classmethod(lambda cls: 2))
    monkeypatch.setattr(submitit.SlurmExecutor, "_internal_process_submissions", submit)
    settings = (
        "slurm_time=12:00:00",
        "slurm_account=0123",
        "cpus_per_task=4",
        "slurm_additional_parameters={begin: 16:30}",
    )
    assert "no cluster here" in benchmark("launcher=slurm", *(f"slurm.{own}" for own in settings))[2]
    flags = {"--time=12:00:00", "--account=0123", "--cpus-per-task=4", "--begin=16:30"}
    assert flags <= set(scripts[0].split())


def test_a_suite_keeps_names_that_look_like_numbers(tmp_path):
    (tmp_path / "mine.yaml").write_text("grids:\n  - data.subjects: [[010, 1_1, 7]]\n    model.units: 1_000\n")
    config = resolve(cells_of(str(tmp_path / "mine.yaml"), [])[0])
    assert (config["data"]["subjects"], config["model"]["units"]) == (["010", "1_1", 7], 1000)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    common = (
        *SMALL,
        "data.site=waist",
        "data.mounting_deg=0",
        "data.people=7",
        "data.duration_s=8",
        "split=kfold",
        "split.k=2",
    )
    for name, overrides in {"a0": "seed=0", "a1": "seed=1", "weak": "model.ridge=1e15", "other": "data.seed=1"}.items():
        assert main(["fit", *common, overrides, f"out={folder / name}"]) == 0
    return folder


@pytest.fixture
def runs(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "runs")


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


def test_like_is_ranked_with_like(runs):
    (main_board, other), left_out = collect(runs)
    strong, weak = rows(main_board)
    areas = [
        json.loads((runs / name / "result.json").read_text())["scores"][e]["f1_area"]
        for name in ("a0", "a1")
        for e in ("HS", "TO")
    ]
    assert (left_out, len(other.entrants), "SIMULATED" in main_board.title) == ([], 1, True)
    assert (strong["model"], strong["seeds"], strong["f1_area"]) == ("esn", 2, pytest.approx(sum(areas) / 4))
    assert strong["f1_area_low"] < strong["f1_area"] < strong["f1_area_high"]
    assert (weak["model"], weak["standing"], weak["p_holm"]) == ("esn model.ridge=1e15", "behind", 2 / 2**7)


def test_models_are_untested_where_the_corrected_test_could_find_no_difference(runs):
    """With seven people the least p is 1/64, which passes Holm's correction for three comparisons but not four."""
    standings = []
    for ridge in (1e16, 1e17, 1e18):
        copy = shutil.copytree(runs / "weak", runs / f"weak{ridge}")
        edit(copy / "result.json", lambda result, ridge=ridge: result["config"]["model"].update(ridge=ridge))
        standings.append({row["standing"] for row in rows(collect(runs)[0][0])[1:]})
    assert standings == [{"behind"}, {"behind"}, {"untested"}]


def test_an_entrant_with_no_sides_stands_only_on_the_sideless_boards(runs):
    edit(runs / "weak/result.json", lambda result: result["data"].update(sided=False))
    sizes = {
        board.entrants[0].runs[0].view: len(board.entrants)
        for board in collect(runs)[0]
        if len(board.entrants[0].runs) == 2 or len(board.entrants) == 2
    }
    assert sizes == {"": 1, "raw": 2, "debiased": 2}


@pytest.mark.parametrize(
    ("damage", "reason"),
    [
        (lambda path: path.write_text(path.read_text()[:500]), "cannot be read"),
        (lambda path: path.unlink(), "unfinished"),
        (lambda path: edit(path, lambda r: r["scores"]["HS"].update(f1=1.5)), "disagree"),
        (lambda path: edit(path, lambda r: r["scores"]["HS"].update(mae_ms=float("nan"))), "NaN"),
        (lambda path: edit(path, lambda r: r["cost"].pop("live")), "cannot be read"),
        (lambda path: edit(path, lambda r: r.update(format=9)), "Upgrade"),
        (lambda path: edit(path, lambda r: r.update(code="older", finished="2000")), "other code"),
        (lambda path: edit(path, lambda r: (r["config"].update(seed=0), r.update(finished="2000"))), "repeats a0"),
    ],
)
def test_a_bad_result_is_named_and_never_averaged_in(runs, damage, reason):
    damage(runs / "a1/result.json")
    boards, (line,) = collect(runs)
    assert (line[:4], reason in line, len(boards[0].entrants[0].runs)) == ("a1: ", True, 1)


def test_users_text_stays_text_in_every_format(runs, cli):
    edit(runs / "weak/result.json", lambda r: r["config"]["model"].update(name=r"=<script>x</script>|\input{y}[bold]$"))
    text = {
        form: cli("leaderboard", "runs", "--format", form)[1] for form in ("terminal", "md", "csv", "latex", "html")
    }
    assert "[bold]" in text["terminal"]
    assert r"&lt;/script&gt;\|\\input" in text["md"]
    assert ",'=<script>" in text["csv"]
    assert r"\textbackslash{}input\{y\}" in text["latex"]
    assert "<script>x" not in text["html"]
    assert "://" not in text["html"]


def test_the_wandb_table(runs, cli):
    assert cli("leaderboard", "runs", "--wandb", "-o", "board.csv")[0] == 0
    table = json.loads(min(runs.glob("wandb/offline-run-*/files/media/table/leaderboard/*")).read_text())
    assert (
        pd.DataFrame(table["data"], columns=table["columns"])["model"].tolist()
        == pd.read_csv("board.csv")["model"].tolist()[:2]
    )


def test_the_papers_metrics_are_shown_on_request_and_never_ranked(runs, cli):
    assert "Fit with paper_modes=true" in cli("leaderboard", "runs", "--paper-modes")[2]
    for name, strikes, offs, mae_ms in (("a0", 0.2, 0.4, 10), ("a1", 0.4, 0.6, 20), ("weak", 1, 1, None)):
        modes = {
            event: {"arshad_accuracy": [share] + [1] * 5, "chiasson_poirier_mae_ms": 5, "bach_mae_ms": mae_ms}
            for event, share in (("HS", strikes), ("TO", offs))
        }
        edit(runs / name / "result.json", lambda result, modes=modes: result.update(paper_modes=modes))
    (board,), _ = collect(runs, paper_modes=True)
    shown = [(row["model"], row["arshad_within_1"], row["bach_mae_ms"]) for row in rows(board)]
    assert shown == [("esn", pytest.approx(40), 15), ("esn model.ridge=1e15", 100, None)]
    assert "false alarms free" in cli("leaderboard", "runs", "--paper-modes")[1]
    assert "±1" not in cli("leaderboard", "runs")[1]
    edit(runs / "a1/result.json", lambda result: result["paper_modes"]["HS"].update(arshad_accuracy=[1]))
    assert "left out a1" in cli("leaderboard", "runs", "--paper-modes")[2]


@pytest.mark.parametrize(
    ("name", "flags"), [("leaderboard.md", []), ("leaderboard.csv", []), ("paper_modes.md", ["--paper-modes"])]
)
def test_the_published_tables_rebuild_exactly(cli, name, flags):
    published = (ROOT / "results" / name).read_text()
    assert cli("leaderboard", ROOT / "results", "--format", name.split(".")[1], *flags) == (0, published, "")


@pytest.mark.parametrize("suite", ["matched", "everyday"])
def test_the_two_headline_pages_rebuild_exactly(cli, suite):
    published = (ROOT / "results" / f"{suite}.md").read_text()
    assert cli("leaderboard", ROOT / "results" / suite, f"--{suite}", "--format", "md") == (0, published, "")


@pytest.mark.parametrize("suite", sorted(set(options("suite")) - {"quick", "own", "networks", "ready"}))
def test_every_cell_of_a_published_suite_has_its_one_result(suite):
    published = [path.parent.name.rpartition("-")[0] for path in (ROOT / "results" / suite).glob("*/result.json")]
    assert sorted(published) == sorted(map(cell_name, cells_of(suite, [])))


def test_the_sixteen_networks_are_part_of_the_standard_suite():
    standard = {frozenset(cell) - {"seed=0"} for cell in cells_of("standard", [])}
    assert len({frozenset(cell) for cell in cells_of("networks", [])} & standard) == 16


@pytest.fixture(scope="module")
def kernel():
    """One for all the notebooks, since loading torch takes longer than any of them."""
    manager = AsyncKernelManager()
    yield manager
    if manager.has_kernel:
        run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem)
def test_the_notebooks_run(path, tmp_path, kernel):
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(f"import os\nos.chdir({str(tmp_path)!r})\n%reset -f"))
    client = NotebookClient(notebook, kernel, timeout=300)
    client.execute()
    client.kc.stop_channels()
    shown = str([cell for cell in notebook.cells if cell.cell_type == "code"][-1].outputs)
    assert ("image/png" if path.stem == "quick_start" else "HS") in shown
