"""Finding the recordings of one person that cover the same time, whose steps would otherwise count twice."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime

from gaitbench.gait.time_text import time_text
from gaitbench.study.analyse import Ended
from gaitbench.study.entries import Entry, Problem

COPY_SHARE = 0.5  # A recording that lies mostly within another is a copy of it, or the other leg's.
HARMLESS_OVERLAP_S = 60  # Swapping one sensor for the next takes about this long.


@dataclass(frozen=True)
class Analysed:
    """One analysis of an entry. The fields after the first are described in `Outcome.analyses`."""

    entry: Entry
    recording: str
    files: list[str]
    notes: list[str]
    flags: list[str]
    span: list[str] | None = field(repr=False)

    @property
    def span_s(self) -> tuple[float, float]:
        """Its start and end as Unix times, taking a clock with no zone as UTC. With no clock it takes no time."""
        if self.span is None:
            return 0, 0
        start, end = (datetime.fromisoformat(text) for text in self.span)
        return _unix_s(start), _unix_s(end)

    @property
    def duration_s(self) -> float:
        """The length of `span_s`."""
        return self.span_s[1] - self.span_s[0]


def without_copies(ended: Sequence[Ended]) -> tuple[list[Analysed], list[Problem]]:
    """Return the analyses that count, in their order, and a problem for each file that lies within a longer one.

    An analysis that overlaps another by less is kept, and flagged.
    """
    analyses = []
    for end in ended:
        analyses += [
            Analysed(end.entry, **account | {"flags": [*account["flags"]]}) for account in end.outcome.analyses
        ]

    kept_of: dict[tuple[str, str], list[Analysed]] = defaultdict(list)
    problems = []
    for analysis in sorted(analyses, key=lambda analysis: -analysis.duration_s):
        kept = kept_of[analysis.entry.subject, analysis.entry.site]
        overlaps_s = [_overlap_s(analysis, other) for other in kept]
        overlap_s = max(overlaps_s, default=0)
        other = kept[overlaps_s.index(overlap_s)].recording if kept else ""
        if overlap_s > COPY_SHARE * analysis.duration_s:
            reason = (
                f"covers the same time as {other}, so its steps would count twice. If they are a left and a right "
                "sensor, give both their side and one trial. If a clock is wrong, give time_column none and rate_hz."
            )
            problems += [Problem(file, analysis.entry.subject, "skipped", reason) for file in analysis.files]
            continue
        if overlap_s > HARMLESS_OVERLAP_S:
            analysis.flags.append(f"shares {time_text(overlap_s)} with {other}, which count twice. Give from and to")
        kept.append(analysis)
    kept_ids = {id(analysis) for kept in kept_of.values() for analysis in kept}
    return [analysis for analysis in analyses if id(analysis) in kept_ids], problems


def _overlap_s(first: Analysed, second: Analysed) -> float:
    starts_s, ends_s = zip(first.span_s, second.span_s, strict=True)
    return max(min(ends_s) - max(starts_s), 0)


def _unix_s(moment: datetime) -> float:
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
