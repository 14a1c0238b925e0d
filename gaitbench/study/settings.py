"""What the user says about a study as a whole."""

from dataclasses import dataclass, field

from gaitbench.detector.ready import READY_OFFLINE
from gaitbench.errors import InputError
from gaitbench.gait.bouts import BOUT_RULES, BoutRule
from gaitbench.gait.days import check_valid_hours
from gaitbench.readers.read import Options, check_options
from gaitbench.recording import SIDES, fault_in_sizes

READY_SITES = READY_OFFLINE  # each is named after its site
# A person with fewer valid days is marked on the page, since a day or two say little of someone's usual walking.
VALID_DAYS = 3


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`gaitbench.run_study` describes each field. A manifest's cell comes before the setting of the same meaning."""

    site: str | None = None
    side: str = "unknown"
    detector: str | None = None
    speed_model: str | None = None
    trust: bool = False
    height_m: float | None = None
    above_ankle_m: float | None = None
    bout_rule: BoutRule = "steps"
    valid_hours: float | None = None
    synchronised: bool = False
    valid_days: int = VALID_DAYS
    strides: bool = False
    options: Options = field(default_factory=Options)

    def check(self) -> None:
        """Refuse a setting that would fail for every file."""
        check_options(self.options)
        check_valid_hours(self.valid_hours or 0)
        if fault := fault_in_sizes(self.height_m, self.above_ankle_m):
            raise InputError(f"{fault}.")
        if self.bout_rule not in BOUT_RULES:
            raise InputError(f"there is no bout rule {self.bout_rule!r}. Choose from: {', '.join(BOUT_RULES)}.")
        if self.side not in SIDES:
            raise InputError(f"there is no side {self.side!r}. Choose from: {', '.join(SIDES)}.")
        if self.valid_days < 0:
            raise InputError(f"nobody can have {self.valid_days} valid days. Pass --valid-days with 0 or more.")
        if self.options.gyroscope:
            raise InputError("each file has its own gyroscope. Name those in the gyroscope column of recordings.csv.")
        if self.site and not self.detector:
            check_ready_site(self.site)


def check_ready_site(site: str) -> None:
    """Refuse a site that has no ready detector."""
    if site not in READY_SITES:
        raise InputError(
            f"there is no ready detector for the site {site!r}. Use one of {', '.join(READY_SITES)}, or pass "
            "--detector with one of your own."
        )
