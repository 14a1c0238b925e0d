"""The ready detectors' scores on datasets that they never saw."""

from collections.abc import Iterable, Sequence
from statistics import median
from typing import Any

from doc_tables import NO_FIGURE, Rows, read

# Each row's site, dataset and condition, and what its title adds to the dataset's name.
CONDITIONS = [
    ("waist", "mobilised", "daily activities", ", daily activities"),
    ("waist", "semiogram", "multiple_sclerosis", ", multiple sclerosis, 2.3 s stride"),
    ("waist", "semiogram", "equino_varus_foot", ", equinovarus foot"),
    ("waist", "tripod", "healthy", ""),
    ("shank", "tripod", "healthy", ""),
    ("shank", "bach2022", "walking", ", walking"),
    ("shank", "bach2022", "running", ", running"),
    ("foot", "gaitmap", "healthy", ""),
    ("foot", "tripod", "healthy", ""),
]
# For each score of results/patients.json: its title, and the format of its figure.
PATIENT_SCORES = {
    "strikes_250": ("Stroke: heel strikes' F1 at 250 ms", ".2f"),
    "slow_strikes_250": ("The same under 0.4 m/s", ".2f"),
    "strikes_65": ("Stroke: heel strikes' F1 at 65 ms", ".2f"),
    "toe_offs_65": ("Stroke: toe-offs' F1 at 65 ms", ".2f"),
    "healthy_strikes_65": ("Healthy: heel strikes' F1 at 65 ms", ".2f"),
    "count_change": ("The most that a turned sensor changes a step count", ".1%"),
    "speed_error": ("Stroke: error of speed, m/s", ".3f"),
    "slow_speed_bias": ("Its bias under 0.4 m/s", "+.3f"),
    "no_speed": ("Stroke: people who get no speed", "d"),
    "healthy_speed_error": ("Healthy: error of speed, m/s", ".3f"),
    "uniss_speed_error": ("uniss: error of speed, m/s", ".3f"),
    "false_per_hour": ("False strikes in an hour of rest (hapt)", ".0f"),
}


def patients() -> Rows:
    """The waist detectors beside mobgap, on test people."""
    return _patient_rows(PATIENT_SCORES, ("waist", "waist-live", "mobgap"))


def headline() -> Rows:
    """The README's rows of `patients`, and the time for the slowest day."""
    keys = ("strikes_250", "slow_strikes_250", "speed_error", "healthy_speed_error", "false_per_hour")
    rows = _patient_rows(keys, ("waist", "mobgap"))
    day = max(read("speed.json")["days_s"], key=lambda times: median(times["gaitbench"]))
    seconds = (f"{median(day[name]):.1f}" for name in ("gaitbench", "mobgap_pipeline"))
    return [*rows, dict(zip(rows[0], ("Seconds for a 24-hour file, on two cores", *seconds), strict=True))]


def events() -> Rows:
    """The offline and the live detectors' F1."""
    scores = read("ready.json")
    rows = []
    for site, dataset, condition, remark in CONDITIONS:
        row = {"Site": site, "Dataset": dataset + remark}
        for title, name in {"Offline": site, "Live": f"{site}-live"}.items():
            by_channels = scores[name][dataset]
            row[title] = _three_f1s(by_channels.get("all_channels"), condition)
            row[f"{title}, with no gyroscope"] = _three_f1s(by_channels["accelerometer"], condition)
        rows.append(row)
    return rows


def cadence() -> Rows:
    """The offline detectors' errors of stride time and cadence, wherever those were measured."""
    scores = read("ready.json")
    rows = []
    for site in ("waist", "shank", "foot"):
        for dataset, by_channels in scores[site].items():
            errors = by_channels.get("all_channels", {}).get("agreement")
            if not errors:
                continue
            mobgap = errors.get("mobgap_cadence_spm")
            rows.append(
                {
                    "Detector": f"`{site}`",
                    "Dataset": dataset,
                    "Windows": str(errors["stride_ms"]["windows"]),
                    "Stride time, ms": _bias_and_limits(errors["stride_ms"], "+.0f"),
                    "Cadence, steps a minute": _bias_and_limits(errors["cadence_spm"], "+.1f"),
                    "mobgap's cadence": _bias_and_limits(mobgap, "+.1f") if mobgap else NO_FIGURE,
                }
            )
    return rows


def _patient_rows(keys: Iterable[str], detectors: Sequence[str]) -> Rows:
    scores = read("patients.json")["scores"]
    rows = []
    for key in keys:
        title, spec = PATIENT_SCORES[key]
        row = {"Score": title}
        for name in detectors:
            value = scores[name].get(key)
            text = NO_FIGURE if value is None else format(value, spec).replace("%", " %").replace("-", "−")
            row[name if name == "mobgap" else f"`{name}`"] = text
        rows.append(row)
    return rows


def _three_f1s(scores: dict[str, Any] | None, condition: str) -> str:
    if scores is None:
        return NO_FIGURE
    (row,) = (row for row in scores["conditions"] if row["name"] == condition)
    return f"{row['HS']['f1']:.2f} / {row['HS']['f1_wide']:.2f} / {row['TO']['f1']:.2f}"


def _bias_and_limits(errors: dict[str, Any], spec: str) -> str:
    low, high = errors["limits"]
    return f"{errors['bias']:{spec}} ({low:{spec}} to {high:{spec}})".replace("-", "−")
