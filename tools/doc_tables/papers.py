"""Each paper's claims, beside the figures of the suites that repeat them."""

from collections.abc import Callable, Iterable, Sequence
from statistics import mean, median

import numpy as np

from doc_tables import NO_FIGURE, Result, Rows, boards, read, results
from gaitbench.leaderboard.entrants import mean_f1_area

MAIN_EVENTS = ("HS", "TO")
FIVE_EVENTS = ("HS", "HP", "FF", "TP", "TO")
ZONES = ("mae_cycle", "mae_10_18", "mae_44_52")
TRIPOD_SITES = ("foot", "heel", "shank", "waist")


def chiasson_poirier() -> Rows:
    """Where a cell has three figures, they are for voisard2023, manchola2019 and bach2022."""

    def three(overrides: str, score: Callable[[Result], float], spec: str = ".2f") -> str:
        datasets = ("voisard2023", "manchola2019", "bach2022")
        return _listed((score(_run("tkeo", f"data={name} {overrides}")) for name in datasets), spec)

    def error_ms(result: Result) -> float:
        return _paper_mean(result, "chiasson_poirier_mae_ms")

    def nrmse(result: Result) -> float:
        return _paper_mean(result, "chiasson_poirier_nrmse")

    def feet(key: str, values: Sequence[object]) -> str:
        runs = [_run("tkeo", f"data=voisard2023 {esn} {f'{key}={value}' if value else ''}") for value in values]
        return _listed(map(_area, runs))

    esn, tkeo = "model=esn data.channels=[acc_ap]", "model=tkeo data.channels=[acc_ap]"
    unseen = [_runs("standard", f"data={name} data.site=foot model=esn") for name in ("voisard2023", "manchola2019")]
    on_bliss = [_run("tkeo", f"data=bliss model={model}") for model in ("esn", "tkeo", "shank_gyro", "wavelet")]
    charc = read("charc_ranks.json")
    by_ratio = [one["f1_area"] for one in sorted(charc["reservoirs"], key=lambda one: -one["ratio"])]
    return _claims(
        ("F1 area of the ESN", "more robust than TKEO", three(esn, _area)),
        ("of TKEO", "", three(tkeo, _area)),
        ("of Khandelwal's wavelet rule", "the strongest rival", three("model=wavelet", _area)),
        (
            "of those three on unseen people of bliss, and of `shank_gyro`",
            "",
            _listed(_area(on_bliss[k]) for k in (0, 1, 3, 2)),
        ),
        ("of the ESN with three axes", "little more", three("model=esn", _area)),
        ("the same on unseen people's feet", "", _listed(mean(map(_area, seeds)) for seeds in unseen)),
        ("The paper's error of the ESN, ms", "TKEO's, or down to a tenth of it", three(esn, error_ms, ".0f")),
        ("of TKEO", "", three(tkeo, error_ms, ".0f")),
        ("NRMSE of the output, where a constant has 1", "0.98", three(esn, nrmse)),
        (
            "F1 area on voisard2023 after 30, 120 and 500 s of training, and after all",
            "no gain beyond 2,000 s",
            feet("training.limit_s", (30, 120, 500, None)),
        ),
        (
            "with peaks at least 0.2, 0.35, 0.5, 0.65, 0.8 and 0.95 τ apart",
            "best at 0.65 to 0.7",
            feet("target.distance", (0.2, 0.35, 0.5, None, 0.8, 0.95)),
        ),
        (
            "Rank correlation with F1 area of CHARC's ratio, and of memory capacity",
            "the ratio picks a good reservoir",
            _listed(charc["with_f1_area"][key]["spearman"] for key in ("ratio", "memory_capacity")),
        ),
        (
            f"Median F1 area of its top ten, and of all {len(by_ratio)}",
            "",
            _listed(map(median, (by_ratio[:10], by_ratio))),
        ),
    )


def across_datasets() -> Rows:
    """Chiasson-Poirier's matrix: a row for the data that trains, and a column for the data that is tested."""
    datasets = ("voisard2023", "manchola2019", "tripod")
    entrants = {board.entrants[0].result["config"]["split"]["train"]: board.entrants[0] for board in boards("datasets")}
    rows = []
    for trained_on in (*datasets, None):
        entrant = entrants[trained_on]
        row = {"F1 area at the foot, trained on": trained_on or "all three"}
        for dataset in datasets:
            is_tested = [person.startswith(f"{dataset}/") for person in entrant.runs[0].subjects]
            row[dataset] = f"{mean_f1_area(entrant.counts[is_tested].sum(axis=0)):.2f}"
        rows.append(row)
    return rows


def bach() -> Rows:
    """All are on bach2022."""

    def force(result: Result) -> str:
        return f"{_r2(result):.3f}, {100 * result['scores']['force']['nrmse']:.1f}"

    def errors_ms(result: Result) -> str:
        return _listed((result["paper_modes"][event]["bach_mae_ms"] for event in MAIN_EVENTS), ".0f")

    def signals(overrides: str) -> Result:
        return _run("signals", f"model=esn_force {overrides}")

    sturdy = "split=within target.contacts=sturdy"
    same = [signals("split=within target.contacts=threshold"), signals(sturdy)]
    trial_out = [_run("leave_m_out", f"split.m=1 {decoder}") for decoder in ("", "target.contacts=sturdy")]
    person_out = [signals(f"split=loso target.contacts={decoder}") for decoder in ("threshold", "sturdy")]
    limited = [_run("learning_curves", f"data=bach2022 training.limit_s={seconds}") for seconds in (30, 60, 120)]
    return _claims(
        ("R² and NRMSE in % of force, on the same people", "0.96, 6.8; on these trials 0.974, 5.2", force(same[1])),
        ("for walking alone", "as good", force(signals(f"{sturdy} data.condition=walking"))),
        ("for running alone", "as good", force(signals(f"{sturdy} data.condition=running"))),
        ("R² from 30, 60 and 120 s", "0.95 from 222 strides", _listed(map(_r2, limited), ".3f")),
        ("with a trial left out", "0.91", f"{_r2(trial_out[0]):.3f}"),
        ("with a person left out", "", f"{_r2(person_out[0]):.3f}"),
        (
            "Error of HS and TO in ms, by a plain threshold / the sturdy decoder",
            "22, 29",
            " / ".join(map(errors_ms, same)),
        ),
        ("Their F1, on the same people", "", " / ".join(map(_f1s, same))),
        ("with a trial left out", "the events fail", " / ".join(map(_f1s, trial_out))),
        ("with a person left out", "", " / ".join(map(_f1s, person_out))),
    )


def havashinezhadian() -> Rows:
    """A range spans the three kernel readouts."""

    def readouts(overrides: str, keys: Sequence[tuple[str, str]], spec: str = ".2f") -> str:
        standard = _run("kernel", f"{overrides} model=esn")["scores"]
        kernels = [run["scores"] for run in _runs("kernel", f"{overrides} model=esn_kernel")]
        spans = [[scores[signal][key] for scores in kernels] for signal, key in keys]
        before = _listed((standard[signal][key] for signal, key in keys), spec)
        return f"{before} → {', '.join(f'{min(span):{spec}}–{max(span):{spec}}' for span in spans)}"

    def best_by_site(score: Callable[[Result], float], best: Callable[..., float], spec: str = ".2f") -> str:
        return _listed((best(map(score, _runs("site_axes", f"data.site={site}"))) for site in TRIPOD_SITES), spec)

    zones = [("force", zone) for zone in ZONES]
    axes = [(signal, "r2") for signal in ("force_ap", "force_ml", "force")]
    forward = [_run("site_axes", f"data.site={site} data.channels=[acc_ap]") for site in TRIPOD_SITES]
    same, unseen = (_run("kernel", f"data=bach2022 split={split} model=esn") for split in ("within", "loso"))
    return _claims(
        (
            "Error in each zone, standard → kernel: bach2022's same people",
            "kernels are better",
            readouts("data=bach2022 split=within", zones),
        ),
        ("its unseen people", "", readouts("data=bach2022 split=loso", zones)),
        ("tripod", "", readouts("data=tripod", zones, ".3f")),
        (
            "R² of forward, sideways and upward force, **SIMULATED**",
            "kernels are better",
            readouts("data=synthetic", axes),
        ),
        (
            "Error over the cycle with the best axes, at tripod's instep, heel, shank and waist",
            "least at the instep",
            best_by_site(lambda result: result["scores"]["force"]["mae_cycle"], min, ".3f"),
        ),
        (
            "F1 area of HS and TO at those sites, with the forward axis",
            "best at the instep, with that axis",
            _listed(map(_area, forward)),
        ),
        ("with the best axes", "", best_by_site(_area, max)),
        (
            "of all five events, with the best axes",
            "best at the shank",
            best_by_site(lambda result: _area(result, FIVE_EVENTS), max),
        ),
        ("F1 of HS, HP, FF, TP and TO on bach2022's same people", "all are found", _f1s(same, FIVE_EVENTS)),
        ("on its unseen people", "", _f1s(unseen, FIVE_EVENTS)),
    )


def vu() -> Rows:
    """Our results hold the squared error in squared percent, and the paper in squared cycles."""

    def errors(runs: Sequence[Result]) -> str:
        mae, mse = (mean(result["scores"]["percent"][key] for result in runs) for key in ("mae", "mse"))
        return f"{mae:.1f}, {mse / 100**2:.4f}"

    def circular(runs: Iterable[Result]) -> str:
        return _listed((result["scores"]["percent"]["circular_mae"] for result in runs), ".1f")

    sawtooth, sincos = (_run("percent", f"split.m=132 target.coding={coding}") for coding in ("sawtooth", "sincos"))
    forecasts = [_run("percent", f"model.horizon={steps}") for steps in (1, 10, 30)]
    return _claims(
        ("Absolute and squared error of a model for each person", "2.3, 0.005", errors(_runs("percent", "split.m=17"))),
        ("of one model for all", "4.1, 0.011", errors([sawtooth])),
        ("with the cycle coded as a sine and a cosine", "", errors([sincos])),
        ("at manchola2019's feet", "", errors([_run("signals", "model=ed_fnn target.coding=sawtooth")])),
        ("Circular error of the paper's coding, and of the sine and cosine", "", circular([sawtooth, sincos])),
        ("on unseen people, 10, 100 and 300 ms ahead", "it can forecast", circular(forecasts)),
    )


def arshad() -> Rows:
    """Accuracy is in percent."""

    def accuracies(models: str, samples: int = 1) -> list[float]:
        seeds = [_runs("standard", f"data.site=waist model={model}") for model in models.split()]
        return [mean(_accuracy(result, samples) for result in runs) for runs in seeds]

    def by_channels(*channel_sets: str) -> str:
        return " / ".join(
            _listed(_area(_run("channels", f"model={model} data.channels=[{channels}]")) for channels in channel_sets)
            for model in ("cnn_bigru_att", "esn_live")
        )

    def transfer(data: str, model: str = "cnn_bigru_att") -> Result:
        return _run("patients", f"data={data} model={model} split=transfer")

    def to_patients(data: str) -> str:
        healthy = _run("patients", f"data={data} data.group=healthy")
        return _listed((_accuracy(result, 1) for result in (healthy, transfer(data))), ".1f")

    def with_patients(data: str, model: str, *limits: str) -> str:
        patients = list(transfer(data, model)["subjects"])
        mixed = [_run("patients", f"data={data} model={model} split=kfold {limit}") for limit in limits or [""]]
        return _listed(_area_of(result, patients) for result in (transfer(data, model), *mixed))

    hybrids = accuracies("cnn_lstm cnn_gru cnn_bilstm cnn_bigru cnn_bilstm_att cnn_bigru_att")
    attention = read("attention.json")
    four, six = "acc_ap,acc_ml,acc_v,gyr_v", "acc_ap,acc_ml,acc_v,gyr_ap,gyr_ml,gyr_v"
    return _claims(
        (
            "CNN-BiGRU-Attention's accuracy within one sample, and six",
            "93.9, 99.7",
            _listed([hybrids[-1], *accuracies("cnn_bigru_att", 6)], ".1f"),
        ),
        (
            "Within one sample: the hybrids, `lstm` and `mlp`",
            "the hybrids lead by 15 to 24",
            f"{min(hybrids):.1f}–{max(hybrids):.1f}, {_listed(accuracies('lstm mlp'), '.1f')}",
        ),
        ("`gru`, `bigru`, `lstm` and `bilstm`", "two ways add 10", _listed(accuracies("gru bigru lstm bilstm"), ".1f")),
        (
            "F1 area from `acc_ml`, `gyr_v` or `gyr_ap` alone: the network / `esn_live`",
            "the first two are far the best",
            by_channels("acc_ml", "gyr_v", "gyr_ap"),
        ),
        (
            "from `acc_ap` and `acc_ml`, the paper's best four, and all six",
            "two come close, and four match",
            by_channels("acc_ap,acc_ml", four, six),
        ),
        (
            "Accuracy on healthy people and on patients, after learning from healthy people: felius's waists",
            "93.9, 63.1",
            to_patients("felius"),
        ),
        ("bliss's shanks", "", to_patients("bliss")),
        (
            "Patients' F1 area with no patients in training, and with some: felius, from 18 people and then from more",
            "a mixed group does as well as a healthy one",
            with_patients("felius", "cnn_bigru_att", "training.limit_people=18", "training.limit_people=null"),
        ),
        ("bliss", "", with_patients("bliss", "cnn_bigru_att")),
        (
            "manchola2019's feet: `ed_fnn` / `esn`",
            "",
            " / ".join(with_patients("manchola2019", model) for model in ("ed_fnn", "esn")),
        ),
        (
            "Attention to double support, over an even share, with six channels and with four",
            "high, and less so with four",
            _listed(attention[channels]["double_support"] for channels in ("six channels", "four channels")),
        ),
    )


def _claims(*rows: tuple[str, str, str]) -> Rows:
    """A row whose title starts in lower case goes on from the one above it."""
    return [{"Measure": what, "In the paper": paper or NO_FIGURE, "Here": here} for what, paper, here in rows]


def _runs(suite: str, overrides: str) -> list[Result]:
    """A suite's results that have all these overrides."""
    return [result for result in results(suite) if set(overrides.split()) <= set(result["overrides"])]


def _run(suite: str, overrides: str) -> Result:
    """The one of those that has the fewest others."""
    found = _runs(suite, overrides)
    fewest = min((len(result["overrides"]) for result in found), default=0)
    plainest = [result for result in found if len(result["overrides"]) == fewest]
    if len(plainest) != 1:
        raise ValueError(f"results/{suite}: {len(plainest)} results match {overrides}, and a table needs exactly one.")
    return plainest[0]


def _listed(values: Iterable[float], spec: str = ".2f") -> str:
    return ", ".join(format(value, spec) for value in values)


def _area(result: Result, events: Sequence[str] = MAIN_EVENTS) -> float:
    return mean(result["scores"][event]["f1_area"] for event in events)


def _area_of(result: Result, people: Sequence[str]) -> float:
    counts = [[result["subjects"][person][event]["counts"] for event in MAIN_EVENTS] for person in people]
    return float(mean_f1_area(np.sum(counts, axis=0, keepdims=True)))


def _f1s(result: Result, events: Sequence[str] = MAIN_EVENTS) -> str:
    return _listed(result["scores"][event]["f1"] for event in events)


def _r2(result: Result) -> float:
    return float(result["scores"]["force"]["r2"])


def _paper_mean(result: Result, key: str) -> float:
    return mean(result["paper_modes"][event][key] for event in MAIN_EVENTS)


def _accuracy(result: Result, samples: int) -> float:
    return 100 * mean(result["paper_modes"][event]["arshad_accuracy"][samples - 1] for event in MAIN_EVENTS)
