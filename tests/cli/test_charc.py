"""`gaitbench charc`."""


def test_the_charc_search_prints_the_best_first_as_overrides_that_fit_takes(cli):
    status, out, _ = cli("charc", "model.units=30", "--count", 8)
    assert status == 0
    _heading, _as_configured, *best_rows, verdict = out.splitlines()
    ratios = [float(row.split()[2]) for row in best_rows]
    assert ratios == sorted(ratios, reverse=True)

    overrides = verdict.removeprefix("Best:").split()
    fit_status, _, _ = cli("fit", "--cfg", *overrides)
    assert fit_status == 0
