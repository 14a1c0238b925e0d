"""The forest plot: each track's contrast at each lab and site, with patients apart, and pooled."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gaitbench.leaderboard import tracks
from gaitbench.leaderboard.comparisons import EQUIVALENCE_MARGIN, Finding
from gaitbench.leaderboard.figures.style import escape_dollars, hide_top_and_right
from gaitbench.leaderboard.labs import Track, forest_rows, pooled
from gaitbench.leaderboard.names import readable_model

EVERYONE = "Everyone"
PANEL_WIDTH_IN = 4.2  # one panel, with the names of its rows, fits a phone


def shown_tracks(all_tracks: Sequence[Track]) -> Sequence[Track]:
    """Return the primary tracks, or all of them if none is."""
    return [track for track in all_tracks if track.is_primary] or all_tracks


def forest_figure(all_tracks: Sequence[Track]) -> Figure | None:
    """Draw a panel for each of the `shown_tracks`. It is None if no lab has both models."""
    shown = shown_tracks(all_tracks)
    panels = [_findings(track) for track in shown]
    titles = list(dict.fromkeys(title for findings in sorted(panels, key=len, reverse=True) for title in findings))
    if not titles:
        return None
    people = {title: finding.lead.n_people for findings in panels for title, finding in findings.items()}

    figure = Figure(figsize=(PANEL_WIDTH_IN * len(shown), 1.4 + 0.23 * len(titles)), layout="constrained")
    all_axes = figure.subplots(1, len(shown), sharey=True, squeeze=False)[0]
    # The scale suits the differences themselves. The interval of a handful of people may run off it.
    reach = 1.2 * max(abs(finding.lead.mean) for findings in panels for finding in findings.values())
    for axes, track, findings in zip(all_axes, shown, panels, strict=True):
        _draw_track(axes, track, {titles.index(title): finding for title, finding in findings.items()}, titles)
        axes.tick_params(labelsize="small")
        axes.set_xlim(np.array([-1, 1]) * max(reach, 3 * EQUIVALENCE_MARGIN))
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


def _draw_track(axes: Axes, track: Track, findings: dict[int, Finding], titles: Sequence[str]) -> None:
    if track.signal is None:
        axes.axvspan(-EQUIVALENCE_MARGIN, EQUIVALENCE_MARGIN, color="0.92", linewidth=0)
    axes.axvline(0, color="0.4", linewidth=0.8)
    for row, finding in findings.items():
        is_place = "," in titles[row]
        colour = "0.35" if is_place else "black"
        axes.plot(finding.interval or (), [row] * len(finding.interval or ()), color=colour, linewidth=1.2)
        size = 2 + finding.lead.n_people**0.5 / 4
        axes.plot(finding.lead.mean, row, color=colour, marker="s" if is_place else "D", markersize=min(size, 4))
    first, second = map(readable_model, tracks.contrast(track.result))
    measure = track.signal.headline.label if track.signal else "F1 area"
    axes.set_xlabel(
        escape_dollars(f"Difference of {measure}\n← {second} is better\n{first} is better →"), fontsize="small"
    )
    axes.set_title(track.title.capitalize().replace("simulated", "SIMULATED"), fontsize="medium", parse_math=False)
    hide_top_and_right(axes)
