"""Choosing the sensor channels that a run's model reads."""

from collections.abc import Sequence

from gaitbench.datasets.catalogue import names
from gaitbench.errors import InputError
from gaitbench.experiment.config import Config
from gaitbench.recording import ACC, CHANNELS, GYR, Recording
from gaitbench.settings import checked


def choose_channels(config: Config, recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Return the names of the model's input channels, in the order of `CHANNELS`.

    They are the ones in `data.channels`, if that is set. Otherwise they are all that the recordings share, less the
    gyroscope's if `features.gyroscope` is false.
    """
    dataset = config["data"]["name"]
    gyroscope_optional = config["features"].get("gyroscope_optional")
    available = [channel for channel in CHANNELS if _is_available(channel, recordings, gyroscope_optional)]

    wanted = names(config["data"]["channels"])
    for channel in wanted:
        if channel not in available:
            raise InputError(
                f"{dataset} has no channel {channel!r}. Choose data.channels from: {', '.join(available)}."
            )
    if not wanted:
        use_gyroscope = checked(config["features"]["gyroscope"], bool, "features.gyroscope")
        wanted = available if use_gyroscope else list(ACC)

    chosen = tuple(channel for channel in available if channel in wanted)
    if not chosen:
        raise InputError(f"{dataset}: its recordings share no channel that this model uses.")
    return chosen


def _is_available(channel: str, recordings: Sequence[Recording], gyroscope_optional: bool) -> bool:
    """Every recording must have the channel. Where the gyroscope is optional, those with none at all are excused."""
    if gyroscope_optional and channel in GYR:
        recordings = [recording for recording in recordings if _has_gyroscope(recording)]
    return len(recordings) > 0 and all(channel in recording.channels for recording in recordings)


def _has_gyroscope(recording: Recording) -> bool:
    return any(channel in GYR for channel in recording.channels)
