"""Running a suite's cells in other processes."""

import pytest


@pytest.mark.slow
@pytest.mark.parametrize("launcher", ["joblib", "submitit_local"])
def test_a_launcher_runs_every_cell(benchmark, launcher, tmp_path):
    status, out, _ = benchmark(f"launcher={launcher}", "seed=0")
    assert status == 0
    assert "2 done" in out
    assert len(list(tmp_path.glob("runs/*/result.json"))) == 2
    assert list(tmp_path.glob("runs/.submitit*")) == []  # its logs would name this machine


def test_slurm_gets_its_settings_as_they_were_typed(benchmark, monkeypatch):
    import submitit

    scripts = []

    def keep_script_and_fail(executor, delayed):
        scripts.append(executor._make_submission_file_text("run", "1"))
        raise RuntimeError("no cluster here")

    # submitit has no public way to see a job's script without a cluster.
    monkeypatch.setattr(submitit.SlurmExecutor, "affinity", classmethod(lambda cls: 2))
    monkeypatch.setattr(submitit.SlurmExecutor, "_internal_process_submissions", keep_script_and_fail)
    _, _, err = benchmark(
        "launcher=slurm",
        "slurm.slurm_time=12:00:00",
        "slurm.slurm_account=0123",
        "slurm.cpus_per_task=4",
        "slurm.slurm_additional_parameters={begin: 16:30}",
    )
    assert "no cluster here" in err
    for flag in ("--time=12:00:00", "--account=0123", "--cpus-per-task=4", "--begin=16:30"):
        assert flag in scripts[0].split()
