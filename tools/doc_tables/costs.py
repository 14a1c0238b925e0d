"""What gaitbench costs in time and memory, and what a detector costs on a device."""

import sys
from statistics import median

from doc_tables import NO_FIGURE, ROOT, Rows, read

# The scripts that measure hold their own limits and their own way of printing.
sys.path.append(str(ROOT / "benchmarks"))
from device import table_rows
from speed import MAX_OVERHEADS, MIN_SPEED_UPS
from timing import Times, ratio


def speed_ups() -> Rows:
    """Our time against a peer's. A ratio that misses its limit is bold."""
    measured = read("speed.json")

    def row(key: str, what: str, cases: list[Times], ours: str = "gaitbench", peer: str = "peer") -> dict[str, str]:
        return {
            "Key": f"`{key}`",
            "What is timed": what,
            "Ours": _median_seconds(cases, ours),
            "The peer": _median_seconds(cases, peer),
            "Times as fast": _ratio_text(measured[key], is_met=measured[key] >= MIN_SPEED_UPS[key]),
            "At least": f"{MIN_SPEED_UPS[key]:g}",
        }

    def worst(by_network: dict[str, Times]) -> Times:
        return min(by_network.values(), key=lambda times: ratio(times, "bare", "gaitbench"))

    return [
        row(
            "day",
            "`predict waist` on a 24-hour CSV, against pandas with mobgap's `GsdIonescu` and `IcdIonescu`, "
            "for three people, of whom the worst counts",
            measured["days_s"],
            peer="mobgap",
        ),
        row(
            "day_pipeline",
            "the same days, against pandas with mobgap's whole `MobilisedPipelineImpaired`",
            measured["days_s"],
            peer="mobgap_pipeline",
        ),
        row(
            "study",
            "`study` on 20 files of an hour with `--jobs 2`, against one job on one thread",
            [measured["study_s"]],
            ours="two_jobs",
            peer="one_job",
        ),
        row(
            "fit_100",
            "fitting a reservoir of 100 units, 21 % connected, on 12,000 steps a recording, against reservoirpy",
            [measured["units_100"]["fit_s"]],
        ),
        row(
            "fit_1000",
            "the same with 1,000 units, 1 % connected, on 2,000 steps a recording",
            [measured["units_1000"]["fit_s"]],
        ),
        row(
            "predict_100",
            "running 100 units over one hour, against reservoirpy",
            [measured["units_100"]["predict_s"]],
        ),
        row(
            "score_windows",
            "running the worst windowed network, against a bare batched torch loop",
            [worst(measured["scoring_s"])],
            peer="bare",
        ),
        row(
            "train_loop",
            "training the worst network, against a bare torch loop",
            [worst(measured["training_s"])],
            peer="bare",
        ),
    ]


def overheads() -> Rows:
    """A task's time against that of its unavoidable part. A ratio that misses its limit is bold."""
    measured = read("speed.json")

    def row(key: str, what: str, cases: list[Times], part: str) -> dict[str, str]:
        limit = MAX_OVERHEADS.get(key)
        return {
            "Key": f"`{key}`",
            "What is timed": what,
            "The task": _median_seconds(cases, "gaitbench"),
            "That part": _median_seconds(cases, part),
            "Times as long": _ratio_text(measured[key], is_met=limit is None or measured[key] <= limit),
            "At most": NO_FIGURE if limit is None else f"{limit:g}",
        }

    large_fit = measured["units_1000"]["fit_s"]
    return [
        row(
            "day_over_floor",
            "the three days of `day`, against importing pandas and parsing the CSV with Arrow",
            measured["days_s"],
            "floor",
        ),
        row(
            "start_up",
            "`predict waist` on 30 s with unmapped axes, against `import torch, pandas, scipy.signal`",
            [measured["start_up_s"]],
            "bare",
        ),
        row(
            "fit_1000_over_gram",
            "the fit of 1,000 units, against its one large matrix product XᵀX in float64",
            [large_fit],
            max(("gram", "gram_split"), key=lambda way: ratio(large_fit, "gaitbench", way)),
        ),
    ]


def tenfold() -> Rows:
    """Each stage's time and memory on some signals, and on ten times as many."""
    measured = read("scaling.json")
    rows = []
    for stage, growth in measured["growth"].items():
        small = measured["steps_12000"][stage]
        large = measured["steps_120000"][stage]
        rows.append(
            {
                "Stage": stage,
                "Seconds": f"{_two_digits(small['seconds'])} → {_two_digits(large['seconds'])}",
                "Peak MB": f"{small['peak_mb']:.0f} → {large['peak_mb']:.0f}",
                "Growth": f"{growth:.2f}",
                "Growth with a filter": f"{measured['filtered']['growth'][stage]:.2f}",
            }
        )
    return rows


def long_files() -> Rows:
    """The time and the memory of `predict` on a day and on a week."""
    measured = read("scaling.json")
    titles = {"day_csv": "a day from CSV", "week_csv": "a week from CSV", "week_cwa": "a week from `.cwa`"}
    rows = [{"Run": "`--help` alone", "Seconds": f"{measured['help_s']:.2f}", "Peak GB": NO_FIGURE}]
    for key, title in titles.items():
        run = measured["long"][key]
        rows.append({"Run": title, "Seconds": _two_digits(run["seconds"]), "Peak GB": f"{run['peak_mb'] / 1000:.2f}"})
    return rows


def delays() -> Rows:
    """How long after an event `esn_live` reports it."""
    rows = []
    for site, title in {"foot": "foot (circular labels)", "waist": "waist"}.items():
        result = read(f"standard/voisard2023-{site}-esn_live-s0-*/result.json")
        scores = result["scores"]
        cost = result["cost"]
        rows.append(
            {
                "Site": title,
                "F1, HS / TO": f"{scores['HS']['f1']:.3f} / {scores['TO']['f1']:.3f}",
                "Look-ahead": f"{cost['look_ahead_ms']:.0f} ms",
                "Median delay": f"{cost['delay_ms']['median']:.0f} ms",
                "95th percentile": f"{cost['delay_ms']['p95']:.0f} ms",
            }
        )
    return rows


def cortex_m4() -> Rows:
    """Each exported detector's cost on the emulated microcontroller."""
    rows = table_rows(read("device.json")["detectors"])
    return [row | {"Detector": f"`{row['Detector']}`"} for row in rows]


def _median_seconds(cases: list[Times], contender: str) -> str:
    return ", ".join(_two_digits(median(times[contender])) for times in cases) + " s"


def _two_digits(seconds: float) -> str:
    return f"{seconds:.0f}" if round(seconds, 1) >= 10 else f"{seconds:#.2g}"


def _ratio_text(value: float, *, is_met: bool) -> str:
    return f"{value:.2f}" if is_met else f"**{value:.2f}**"
