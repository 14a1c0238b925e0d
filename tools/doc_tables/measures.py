"""How far the gait measures are off, and how often they are blank."""

from typing import Any

from doc_tables import NO_FIGURE, Rows, read
from gaitbench.gait.agreement import MEASURES
from gaitbench.gait.report.typical_errors import BRISK, PACES

BY_PACE = ("speed_mps", "cadence_spm", "swing_mean_s", "double_support_mean_s", "stride_cv_pct", "step_asymmetry_pct")
SPEED_METHODS = {"ours": "Ours", "no_height": "With no height", "no_gyroscope": "With no gyroscope", "mobgap": "mobgap"}


def typical_errors() -> Rows:
    """Each measure's error at each site, with its number of people."""
    sites = read("measures.json")["sites"]
    rows = []
    for name, title in MEASURES.items():
        row = {"Measure": title}
        for site, by_dataset in sites.items():
            row[site.capitalize()] = _error_text(name, by_dataset["all"][name])
        rows.append(row)
    return rows


def by_pace() -> Rows:
    """The waist's error at each pace, with its number of people."""
    paces = read("measures.json")["paces"]["waist"]
    rows = []
    for name in BY_PACE:
        cells = {pace.capitalize(): _error_text(name, paces[pace][name]) for pace in (*PACES, BRISK)}
        rows.append({"Measure at the waist": MEASURES[name], **cells})
    return rows


def blanks() -> Rows:
    """The share of the values that are blank in sound walks."""
    return [
        {
            "Data": name,
            "Recordings": str(shares["recordings"]),
            "Summary": _percent(shares["summary"]["all"]),
            "Bouts": _percent(shares["bouts"]["all"]),
            "Summary, other reasons": _percent(shares["summary"]["others"]),
            "Bouts, other reasons": _percent(shares["bouts"]["others"]),
        }
        for name, shares in read("blanks.json")["datasets"].items()
    ]


def limb_lengths() -> Rows:
    """The errors of stride length and speed at the foot and the shank."""
    lengths = read("lengths.json")
    remarks = {"pyshoe": ", where nearly every stride turns"}
    rows = []
    for dataset, scores in lengths["foot_strides"].items():
        case = f"one stride's length at the foot, on {dataset}{remarks.get(dataset, '')}"
        rows.append({"Case": case, "Error": f"{100 * scores['error_m']:.1f} cm"})
    for site, errors in lengths["belt"].items():
        case = f"the speed of tripod's treadmill, for the worst of {len(errors)} {site} recordings"
        rows.append({"Case": case, "Error": _percent(max(map(abs, errors.values())))})
    uniss_mps = read("patients.json")["scores"]["shank"]["uniss_speed_error"]
    rows.append({"Case": "a person's speed at the shank, on uniss's walkway", "Error": f"{uniss_mps:.3f} m/s"})
    return rows


def waist_speed() -> Rows:
    """The error of a bout's speed at the waist, by each method."""
    lengths = read("lengths.json")
    rows = []
    for data, by_method in lengths["waist"].items():
        errors = {title: f"{by_method[method]['error']:.3f}" for method, title in SPEED_METHODS.items()}
        rows.append({"Data": data, "People": str(by_method["ours"]["n_people"]), **errors})
    means = {title: f"{lengths['waist_mean_error'][method]:.3f}" for method, title in SPEED_METHODS.items()}
    return [*rows, {"Data": "mean of the rows", "People": "", **means}]


def _error_text(name: str, scores: dict[str, Any]) -> str:
    decimals = 3 if name.endswith(("_s", "_m", "_mps")) else 1
    return f"{scores['error']:.{decimals}f} ({scores['n_people']})" if scores["n_people"] else NO_FIGURE


def _percent(share: float) -> str:
    return f"{100 * share:.1f} %"
