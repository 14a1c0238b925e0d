"""Train the finders of walking and its direction into the package. docs/accuracy.md says whom they learn from.

python tools/train_finders.py [SITE ...]
"""

import sys
from dataclasses import replace

import torch
from joblib import Parallel, delayed

from gaitbench import Recording
from gaitbench.datasets.catalogue import load_dataset
from gaitbench.detector.finder import finder_file
from gaitbench.experiment.config import resolve
from gaitbench.files import atomic
from gaitbench.training.finder import train_finder

VOISARD = ["data=voisard2023", "data.turns=true", "data.standing=true"]
FELIUS = ["data=felius", "data.subjects=train"]
DATA = {
    "waist": [VOISARD, FELIUS, ["data=hapt", "data.subjects=train"]],
    "shank": [["data=bliss"]],
    "foot": [VOISARD, FELIUS, ["data=manchola2019", "data.subjects=[P2,P3,P5,P6,P7,P8]"]],
}
N_STEPS = {"waist": 4000, "shank": 3000, "foot": 3000}


def recordings_for(site: str) -> list[Recording]:
    """What a site's finder learns from."""
    recordings = []
    for overrides in DATA[site]:
        for recording in load_dataset(resolve([*overrides, f"data.site={site}"])["data"]):
            recordings += walks_and_rest(recording)
    return recordings


def walks_and_rest(recording: Recording) -> list[Recording]:
    """Turns count as walking. Walking or stairs with no labelled events become recordings of their own."""
    if recording.mask is None:
        return [recording]
    if not recording.only_rest:
        return [replace(recording, mask=recording.mask | recording.covered(*recording.activities.values()))]
    spans = [
        (span_s * recording.rate_hz).astype(int) for spans_s in recording.activities.values() for span_s in spans_s
    ]
    return [recording, *(recording.cut(*span).without_reference() for span in spans)]


def install(site: str) -> None:
    """Train a site's finder on one thread, so that it comes out the same each time, and put it in the package."""
    torch.set_num_threads(1)
    content = train_finder(recordings_for(site), site, n_steps=N_STEPS[site])
    with atomic(finder_file(site)) as temporary:
        temporary.write_bytes(content)


if __name__ == "__main__":
    Parallel(n_jobs=-1)(delayed(install)(site) for site in sys.argv[1:] or DATA)
