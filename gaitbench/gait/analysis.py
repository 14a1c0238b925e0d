"""What `Detector.analyse` returns."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from gaitbench.files import refuse_overwrite, write_text
from gaitbench.gait.tracing import clock
from gaitbench.gait.walks import Walks


@dataclass(frozen=True, eq=False, kw_only=True)
class Analysis(Walks):
    """The tables `events`, `strides`, `bouts` and `summary`, with `notes` on what was assumed and `flags` of doubt."""

    @property
    def headline(self) -> str:
        bouts = self.bouts
        if bouts.empty:
            return "no walking bout"
        walking = (
            f"{bouts['steps'].sum():,} steps in {len(bouts):,} bout(s), {clock(bouts['walking_s'].sum())} of walking"
        )
        cadence = self.summary["cadence_spm"].iloc[0]
        return walking + f" at {cadence:.0f} steps a minute" * bool(len(self.summary) == 1 and cadence > 0)

    def report(self, path: str | PathLike[str], *, overwrite: bool = False) -> None:
        """Write one self-contained HTML page."""
        from gaitbench.gait.report.page import page, section

        refuse_overwrite(Path(path), overwrite=overwrite)
        write_text(Path(path), page([section(self)]))
