"""The answer of the primary contrasts, in words."""

from collections import defaultdict
from collections.abc import Sequence

from gaitbench.experiment.result_format import family_of
from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.comparisons import ALPHA, F1_AREA, Finding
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
    """Return a sentence for each primary contrast of the plan, and once all have a verdict, one on their sites."""
    primary = [track for track in all_tracks if track.is_primary]
    planned = dict.fromkeys(name for track in primary for name in track.plan["primary"])
    absent = [name for name in planned if name not in {track.name for track in primary}]
    sentences = [*map(_sentence, primary), *(f"{name.capitalize()}, {NO_VERDICT}" for name in absent)]
    if absent or not all(track.contrast() for track in primary):
        return sentences
    return sentences + _choice(primary, [track for track in all_tracks if track.is_across and track.name in planned])


def _sentence(track: Track) -> str:
    opening = track.name.capitalize() + (", on SIMULATED gait" if track.result["data"]["simulated"] else "")
    finding = track.contrast()
    if finding is None:
        return f"{opening}, {NO_VERDICT}"
    first, second = _names(track)
    leads = track.contrast_leads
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


def _choice(primary: Sequence[Track], across: Sequence[Track]) -> list[str]:
    """Say at which sites the first model is a fair choice, if the tracks share that model and have several sites."""
    firsts = {_names(track)[0] for track in primary}
    outcomes: dict[str, dict[str, str]] = defaultdict(dict)  # by site and track
    for track in primary:
        for site, leads in track.site_leads.items():
            outcomes[site][track.name] = Finding(pooled(leads), track.signal).outcome
    if len(firsts) != 1 or len(outcomes) < 2:
        return []

    def where(outcome: str) -> str:
        places = []
        for site, by_track in outcomes.items():
            names = [name for name in by_track if by_track[name] == outcome]
            if names:
                places.append(f"at the {site}" + ("" if len(names) == len(by_track) else f" when {' or '.join(names)}"))
        return " and ".join(places) or "nowhere"

    fair = [site for site, by_track in outcomes.items() if not {"behind", "untested"} & {*by_track.values()}]
    only = "only " if len(fair) < len(outcomes) else ""
    choice = f"may be a fair choice {only}at the {' or the '.join(fair)}" if fair else "is at no site a safe choice"
    if at_home := [site for site in fair if _is_behind(across, site)]:
        there = "there" if at_home == fair else f"at the {' or the '.join(at_home)}"
        choice += f", and {there} only in the lab that it learned from"
    return [
        f"Site by site, which was no planned test, {firsts.pop()} is shown to be better {where('ahead')}, and worse "
        f"{where('behind')}, so it {choice}."
    ]


def _is_behind(all_tracks: Sequence[Track], site: str) -> bool:
    """Whether the first model is shown to be worse at a site, in any track that has all its cells there."""
    at_site = [track.at(site) for track in all_tracks]
    findings = [track.contrast() for track in at_site if track.all_boards]
    return any(finding.outcome == "behind" for finding in findings if finding)


def _names(track: Track) -> list[str]:
    """The contrast's two models, by their families if those tell them apart."""
    models = tracks.contrast(track.result)
    place = next(iter(track.boards))
    families = [family_of(track.entrants(model, place)[0].result) for model in models]
    if sorted(families) == ["network", "reservoir"]:
        return [f"the {family}" for family in families]
    return [readable_model(model) for model in models]
