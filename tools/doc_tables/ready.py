"""The ready detectors' scores on datasets that they never saw."""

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


def events() -> Rows:
    """The offline and the small live detectors' F1."""
    return _f1_rows({"Offline": "", "Live": "-live"})


def large_live_events() -> Rows:
    """The large live detectors' F1."""
    return _f1_rows({"Large live": "-live-large"})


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


def _f1_rows(name_endings: dict[str, str]) -> Rows:
    """Two columns for each title in `name_endings`, of the detector whose name is the site and that ending."""
    scores = read("ready.json")
    rows = []
    for site, dataset, condition, remark in CONDITIONS:
        row = {"Site": site, "Dataset": dataset + remark}
        for title, ending in name_endings.items():
            by_channels = scores[site + ending][dataset]
            row[title] = _three_f1s(by_channels.get("all_channels"), condition)
            row[f"{title}, with no gyroscope"] = _three_f1s(by_channels["accelerometer"], condition)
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
