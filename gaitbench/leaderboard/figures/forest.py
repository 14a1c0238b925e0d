"""The forest plot: each track's contrast at each lab and site, with patients apart, and pooled."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.comparisons import EQUIVALENCE_MARGIN, Finding
from gaitbench.leaderboard.figures.style import escape_dollars, hide_top_and_right
from gaitbench.leaderboard.labs import Track, forest_rows, pooled
from gaitbench.leaderboard.names import readable_model

EVERYONE = "Everyone"
PANEL_WIDTH_IN = 4.2  # one panel, with the names of its rows, fits a phone


class Panel(NamedTuple):
    """A track, and what its contrast shows in each row, by the row's title."""

    track: Track
    findings: dict[str, Finding]


def forest_figure(all_tracks: Sequence[Track]) -> Figure | None:
    """Draw a panel for each primary track, or for all if none is. It is None if no lab has both models."""
    panels = _panels(all_tracks)
    return _figure(panels, _reach(panels)) if panels else None


def forest_panels(all_tracks: Sequence[Track]) -> dict[str, Figure]:
    """Draw the same panels, on one scale, as a figure each, by the title of its track."""
    panels = _panels(all_tracks)
    return {panel.track.title: _figure([panel], _reach(panels)) for panel in panels}


def _panels(all_tracks: Sequence[Track]) -> list[Panel]:
    shown = [track for track in all_tracks if track.is_primary] or all_tracks
    return [Panel(track, findings) for track in shown if (findings := _findings(track))]


def _reach(panels: Sequence[Panel]) -> float:
    """The scale suits the differences themselves. The interval of a handful of people may run off it."""
    largest = max(abs(finding.lead.mean) for panel in panels for finding in panel.findings.values())
    return max(1.2 * largest, 3 * EQUIVALENCE_MARGIN)


def _figure(panels: Sequence[Panel], reach: float) -> Figure:
    longest_first = sorted((panel.findings for panel in panels), key=len, reverse=True)
    titles = list(dict.fromkeys(title for findings in longest_first for title in findings))
    people = {title: finding.lead.n_people for panel in panels for title, finding in panel.findings.items()}

    figure = Figure(figsize=(PANEL_WIDTH_IN * len(panels), 1.4 + 0.23 * len(titles)), layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, panel in zip(all_axes, panels, strict=True):
        _draw_panel(axes, panel, titles, reach)
    all_axes[0].set_yticks(range(len(titles)), [escape_dollars(f"{title}: {people[title]}") for title in titles])
    all_axes[0].set_ylim(len(titles) - 0.3, -0.7)
    all_axes[0].set_title("Site, lab: people", loc="left", ha="right", x=-0.04, fontsize="small")
    if EVERYONE in titles:
        all_axes[0].get_yticklabels()[titles.index(EVERYONE)].set_fontweight("bold")
    return figure


def _findings(track: Track) -> dict[str, Finding]:
    findings = {title: Finding(pooled(leads), track.signal) for title, leads in forest_rows(track).items()}
    contrast = track.contrast()
    return findings | ({EVERYONE: contrast} if contrast else {})


def _draw_panel(axes: Axes, panel: Panel, titles: Sequence[str], reach: float) -> None:
    track = panel.track
    if track.signal is None:
        axes.axvspan(-EQUIVALENCE_MARGIN, EQUIVALENCE_MARGIN, color="0.92", linewidth=0)
    axes.axvline(0, color="0.4", linewidth=0.8)
    for title, finding in panel.findings.items():
        row = titles.index(title)
        is_place = "," in title
        colour = "0.35" if is_place else "black"
        axes.plot(finding.interval or (), [row] * len(finding.interval or ()), color=colour, linewidth=1.2)
        for side, end, arrow in zip((-1, 1), finding.interval or (), "<>", strict=False):
            if side * end > reach:
                axes.plot(side * reach, row, color=colour, marker=arrow, markersize=3, clip_on=False)
        size = 2 + finding.lead.n_people**0.5 / 4
        axes.plot(finding.lead.mean, row, color=colour, marker="s" if is_place else "D", markersize=min(size, 4))
    first, second = map(readable_model, tracks.contrast(track.result))
    measure = track.signal.headline.label if track.signal else "F1 area"
    label = f"Difference of {measure}\n← {second} is better\n{first} is better →"
    axes.set_xlabel(escape_dollars(label), fontsize="small", loc="right", multialignment="center")
    axes.set_xlim(-reach, reach)
    axes.tick_params(labelsize="small")
    axes.set_title(track.title.capitalize().replace("simulated", "SIMULATED"), fontsize="medium", parse_math=False)
    hide_top_and_right(axes)
