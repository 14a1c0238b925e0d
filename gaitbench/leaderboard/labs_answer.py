"""The answer of the primary contrasts, in words."""

from collections.abc import Sequence

from gaitbench.experiment.result_format import family_of
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.comparisons import ALPHA, F1_AREA
from gaitbench.leaderboard.labs import Track, pooled
from gaitbench.leaderboard.names import readable_model

CLAIMS = {
    "ahead": "{first} is better than {second}",
    "behind": "{second} is better than {first}",
    "equivalent": "{first} and {second} are equally good",
    "unresolved": "neither {first} nor {second} is shown to be better",
    "untested": "too few people were tested to rank {first} and {second}",
}
NO_VERDICT = "there is no verdict yet, since some of the planned runs are missing."


def answer(all_tracks: Sequence[Track]) -> list[str]:
    """Return a sentence for each primary contrast of the plan, also for one that has not been begun."""
    primary = [track for track in all_tracks if track.is_primary]
    planned = dict.fromkeys(name for track in primary for name in track.plan["primary"])
    absent = [name for name in planned if name not in {track.name for track in primary}]
    return [*map(_sentence, primary), *(f"{name.capitalize()}, {NO_VERDICT}" for name in absent)]


def _sentence(track: Track) -> str:
    opening = track.name.capitalize() + (", on SIMULATED gait" if track.result["data"]["simulated"] else "")
    finding = track.contrast()
    if finding is None:
        return f"{opening}, {NO_VERDICT}"
    first, second = _names(track)
    leads = track.leads(*tracks.contrast(track.result))
    measure = track.signal.headline if track.signal else F1_AREA
    sentence = (
        f"{opening}, {CLAIMS[finding.outcome].format(first=first, second=second)}: on {finding.lead.n_people} people, "
        f"{first}'s {measure.label} is {pooled(leads, 'first').mean:.3f} and {second}'s is "
        f"{pooled(leads, 'second').mean:.3f}"
    )
    if finding.interval is None:
        return f"{sentence}."
    sign = 1 if finding.lead.mean > 0 else -1
    low, high = sorted(sign * end for end in finding.interval)
    level = 100 - 100 * ALPHA / finding.n_tests
    return f"{sentence}, a gap of {sign * finding.lead.mean:.3f} ({level:.3g} % interval {low:z.3f} to {high:z.3f})."


def _names(track: Track) -> list[str]:
    """The contrast's two models, by their families if those tell them apart."""
    models = tracks.contrast(track.result)
    place = next(iter(track.boards))
    families = [family_of(track.entrants(model, place)[0].result) for model in models]
    if sorted(families) == ["network", "reservoir"]:
        return [f"the {family}" for family in families]
    return [readable_model(model) for model in models]
