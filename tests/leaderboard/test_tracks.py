"""What the runs of a track must share."""

from collections import defaultdict

import pytest

from gaitbench.experiment.config import resolve
from gaitbench.leaderboard import tracks
from gaitbench.suites.suite_file import cells_of


@pytest.mark.slow
def test_within_each_track_of_the_suite_only_the_model_differs():
    settings_by_track = defaultdict(dict)
    for cell in cells_of("matched", []):
        if "seed=0" not in cell:
            continue
        config = resolve(cell)
        # No data is loaded, so whether the gyroscope is used stands in for the channels.
        result = {"config": config, "data": {"channels": config["features"]["gyroscope"]}}
        track = (config["data"]["name"], tracks.track(result), tracks.contrast(result))
        settings_by_track[track][config["model"]["name"]] = {
            "pipeline": tracks.pipeline(result),
            "amount": tracks.training_amount(result),
            "data": config["data"],
            "split": config["split"],
        }

    assert sorted(len(models) for models in settings_by_track.values()) == [4, 4, 4, 5, 8, 8]
    for (_, _, contrast), settings_by_model in settings_by_track.items():
        _, network = contrast
        for settings in settings_by_model.values():
            assert settings == settings_by_model[network]
