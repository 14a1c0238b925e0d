"""The tables of the comparison over labs: its results, the choice of a reservoir, and the check of its method."""

from functools import cache
from statistics import mean

from doc_tables import NO_FIGURE, Rows, boards, read
from gaitbench.leaderboard import labs_answer, labs_page, tracks
from gaitbench.leaderboard.labs import Track, pooled_tracks
from gaitbench.leaderboard.names import readable_model


def answer() -> str:
    """The sentences with which the leaderboard's page opens."""
    return " ".join(labs_answer.answer(_tracks()))


def live() -> Rows:
    """The live track's models."""
    return _event_models("live")


def offline() -> Rows:
    """The offline track's models."""
    return _event_models("offline")


def speed() -> Rows:
    """Each model's error of speed in each lab, pooled, and across labs."""
    within, across = _track("speed"), _track("speed", is_across=True)
    table = labs_page.models_table(within)
    return [
        {"Error of a bout's speed, m/s": f"`{model}`"}
        | {lab: table.at[model, f"{site}, {lab}"] for lab, site in within.boards}
        | {
            "Pooled": f"{error:.3f}",
            "Better than the TCN by": table.at[model, "vs tcn_speed"],
            "Across labs": f"{across.ranking()[model]:.3f}",
        }
        for model, error in within.ranking().items()
    ]


def change_of_lab() -> Rows:
    """For the reservoir and the TCN of each track of events, what a change of model and a change of lab cost."""
    changes = labs_page.change_of_lab_table(_tracks())
    rows = []
    for across in _tracks():
        if across.is_across and not across.signal and (contrast := across.contrast()):
            reservoir, tcn = (changes.loc[f"{across.name}, {model}"] for model in tracks.contrast(across.result))
            rows.append(
                {
                    "Track": across.name.capitalize(),
                    "The reservoir for the TCN, within labs": reservoir["change of model"],
                    "The same across labs": contrast.text,
                    "A new lab, for the TCN": tcn["change of lab"],
                    "A new lab, for the reservoir": reservoir["change of lab"],
                }
            )
    return rows


def reservoirs() -> Rows:
    """Each form's validation F1 area. The best of each track is bold."""
    content = read("reservoirs.json")
    rows = {form: {"Validation F1 area: mean (waist, shank)": form} for form in content["live"]}
    for track, forms in content.items():
        means = {form: mean(site["f1_area"] for site in sites.values()) for form, sites in forms.items()}
        for form, sites in forms.items():
            text = f"**{means[form]:.3f}**" if means[form] == max(means.values()) else f"{means[form]:.3f}"
            rows[form][track.capitalize()] = (
                f"{text} ({sites['waist']['f1_area']:.3f}, {sites['shank']['f1_area']:.3f})"
            )
    for form, sites in content["live"].items():
        rows[form]["Live multiply-adds at the waist"] = f"{sites['waist']['macs_per_sample']:,}"
    return list(rows.values())


def errors() -> Rows:
    """How often the method of comparison errs in simulation."""
    return [
        {"False findings in % (misses of the 90 % interval)": design}
        | {
            world.capitalize(): f"{100 * rates['false_differences']:.1f} ({100 * rates['misses_at_90']:.0f})"
            for world, rates in worlds.items()
        }
        for design, worlds in read("inference.json").items()
    ]


def _event_models(name: str) -> Rows:
    """A row for each model that has all its cells within labs, with the best first."""
    within, across = _track(name), _track(name, is_across=True)
    table = labs_page.models_table(within)
    _, tcn = tracks.contrast(within.result)
    by_site = {site: within.at(site).ranking() for site in within.site_leads}
    abroad = across.ranking()
    return [
        {
            name.capitalize(): readable_model(model),
            "F1 area": f"{area:.3f}",
            "Less the TCN's": table.at[model, f"vs {tcn}"],
        }
        | {site.capitalize(): f"{areas[model]:.3f}" for site, areas in by_site.items()}
        | {
            "Heel strikes in a new lab": f"{abroad[model]:.3f}" if model in abroad else NO_FIGURE,
            "Multiply-adds a sample": table.at[model, "multiply-adds"],
            "CPU seconds to fit": table.at[model, "fit s"],
        }
        for model, area in within.ranking().items()
    ]


@cache
def _tracks() -> list[Track]:
    return pooled_tracks(boards("labs"))


def _track(name: str, *, is_across: bool = False) -> Track:
    return next(track for track in _tracks() if (track.name, track.is_across) == (name, is_across))
