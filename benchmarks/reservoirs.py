"""Choose the reservoir's best form, and write results/reservoirs.json.

    python benchmarks/reservoirs.py

Each form is fitted on the folds and terms of `suite=matched`, and scored on those folds' validation people alone. The
best has the highest mean of its F1 areas at the waist and the shank. A form that the file holds is not fitted again.
"""

import json
from pathlib import Path
from statistics import mean
from tempfile import TemporaryDirectory

from gaitbench import fit
from gaitbench.files import write_json

RESULTS = Path(__file__).parents[1] / "results/reservoirs.json"
SHARED = "features.rate_hz=100 training.copies=4 split=kfold split.k=3 data.subjects=published test=false threads=1"
SITES = {
    "waist": "data=voisard2023 data.site=waist training.rotation_deg=10",
    "shank": "data=bliss data.site=shank data.rate_hz=100 training.rotation_deg=0",
}
TRACKS = {"live": "target=bump_live", "offline": "target=bump target.width_s=0.03 features.center_s=4"}

LIVE = "model=esn_logistic model.units=500 model.connectivity=0.02"
OFFLINE = "model=esn_bi_logistic model.units=500 model.connectivity=0.02"
LOGISTIC = "model.cross_entropy=true model.widen_ridge=true model.ridge=[30,3]"
DELAYS = "model._target_=gaitbench.models.reservoir.delayed_esn.DelayedESN +model.reach_s=0.4 +model.base=1.2"
PAST = "model.means_s=[0,0.04,0.1,0.2,0.4]"
AROUND = "model.means_s=[-0.2,-0.06,0,0.06,0.2]"
TWO_WAY_NGRC = f"model=ngrc model.bidirectional=true model.reach_s=0.4 {AROUND} training.delay_s=0"
# By form, its overrides when live and when offline.
FORMS = {
    "ESN": ("model=esn_live model.widen_ridge=true", "model=esn_bi model.widen_ridge=true model.input_scale=0.2"),
    "ESN, logistic": (LIVE, OFFLINE),
    "ESN, logistic, three times the input scale": (
        f"{LIVE} model.input_scale=0.45",
        f"{OFFLINE} model.input_scale=0.6",
    ),
    "ESN, logistic, twice the units": ("model=esn_logistic", "model=esn_bi_logistic"),
    "ESN with delays, logistic": (f"{LIVE} {DELAYS}", f"{OFFLINE} {DELAYS}"),
    "ESN with delays and products, logistic": (f"{LIVE} {DELAYS} +{PAST}", f"{OFFLINE} {DELAYS} +{AROUND}"),
    "next-generation": ("model=ngrc", TWO_WAY_NGRC),
    "next-generation, logistic": (f"model=ngrc {LOGISTIC}", f"{TWO_WAY_NGRC} {LOGISTIC}"),
}


def validated(overrides: str) -> dict[str, float]:
    """Fit one form at one site, and return its validation score and its cost."""
    with TemporaryDirectory() as out:
        result = fit(*overrides.split(), "wandb.mode=disabled", out=out)
    cost = {key: result["cost"][key] for key in ("macs_per_sample", "fit_cpu_s")}
    return {"f1_area": result["validation"]["f1_area"], **cost}


def main() -> None:
    """Fit the forms that are missing, and print them all."""
    content = json.loads(RESULTS.read_text()) if RESULTS.exists() else {}
    for number, (track, terms) in enumerate(TRACKS.items()):
        rows = content.setdefault(track, {})
        for form, models in FORMS.items():
            if form not in rows:
                rows[form] = {
                    site: validated(f"{SHARED} {data} {terms} {models[number]}") for site, data in SITES.items()
                }
                write_json(RESULTS, content)
            areas = [scores["f1_area"] for scores in rows[form].values()]
            print(f"{track}, {form}: {mean(areas):.3f}", [round(area, 3) for area in areas], flush=True)


if __name__ == "__main__":
    main()
