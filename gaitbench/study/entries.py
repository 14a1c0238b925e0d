"""What a study works on: the user's settings, its entries, and the problems that keep a file out of it."""

import hashlib
import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from gaitbench.detector.ready import READY_OFFLINE
from gaitbench.detector.sensor_file import SensorFile
from gaitbench.errors import InputError
from gaitbench.gait.bouts import BOUT_RULES, BoutRule
from gaitbench.gait.days import check_valid_hours
from gaitbench.readers.read import Options, check_options
from gaitbench.recording import SIDES, fault_in_sizes

# A person with fewer valid days is marked on the page, since a day or two say little of someone's usual walking.
VALID_DAYS = 3

# Sites have different errors, and conditions are there to be compared, so neither is ever averaged over.
PERSON = ("subject", "site", "condition")
LONGEST_SLUG = 40  # of the readable part of a file name, which must stay within every system's limit
DIGEST_LENGTH = 12  # among a million entries, two have the same one about once in 500 studies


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
    """Refuse a site that has no ready detector. Those that run offline are named after their sites."""
    if site not in READY_OFFLINE:
        raise InputError(
            f"there is no ready detector for the site {site!r}. Use one of {', '.join(READY_OFFLINE)}, or pass "
            "--detector with one of your own."
        )


@dataclass(frozen=True)
class Problem:
    """One row of problems.csv. `file` is a path from the study's folder."""

    file: str
    subject: str
    status: Literal["failed", "skipped"]
    reason: str


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One sensor's file, or a left and a right one that were worn together.

    Attributes:
        folder: The study's folder.
        sensors: The files, and how to read them.
        subject: Who wore them.
        site: Where.
        group: The wearer's group, or an empty text. So too `condition` and `trial`.
        simulated: Whether the manifest marks the signals as simulated.
    """

    folder: Path
    sensors: tuple[SensorFile, ...]
    subject: str
    site: str
    group: str = ""
    condition: str = ""
    trial: str = ""
    simulated: bool = False

    @property
    def person(self) -> tuple[str, str, str]:
        """The values of `PERSON`, which say whose row of people.csv it belongs to."""
        return self.subject, self.site, self.condition

    @property
    def files(self) -> list[str]:
        """Each sensor's path from the study's folder."""
        return [path_from(self.folder, sensor.path) for sensor in self.sensors]

    @property
    def id(self) -> str:
        """A name for its outcome and its report, which is safe on any disk. It stays the same if the folder moves."""
        # One file may hold several sensors, and several periods.
        options = [sensor.options for sensor in self.sensors]
        choices: list[object] = [(each.sensor, each.columns, each.sheet) for each in options]
        choices += [(str(each.start), str(each.end)) for each in options if (each.start, each.end) != (None, None)]
        digest = hashlib.sha256(ascii((self.files, choices)).encode()).hexdigest()[:DIGEST_LENGTH]
        slug = re.sub(r"\W+", "-", self.files[0], flags=re.ASCII).strip("-")[-LONGEST_SLUG:]
        return f"{slug}-{digest}".lstrip("-")


def path_from(folder: Path, path: Path) -> str:
    """A path as the tables show it: from the study's folder, with forward slashes.

    >>> path_from(Path("/study"), Path("/study/p01/walk.csv")), path_from(Path("/study"), Path("/raw/p02.csv"))
    ('p01/walk.csv', '../raw/p02.csv')
    """
    if path == folder:
        return as_text(path.name)
    shown = Path(os.path.relpath(path, folder)) if path.anchor == folder.anchor else path.relative_to(path.anchor)
    return as_text(shown.as_posix())


def real_path(path: Path) -> Path:
    """A path with its links followed. Unlike `Path.resolve`, it takes a link that leads back to itself."""
    return Path(os.path.realpath(path))


def as_text(name: str) -> str:
    """Text that can be written as UTF-8. A file's name from an older system may hold bytes that are not."""
    return name.encode("utf-8", errors="surrogateescape").decode("utf-8", errors="backslashreplace")


def json_value(value: object) -> object:
    """A setting as a number or as text, which comes back the same from JSON."""
    return value if isinstance(value, int | float) else as_text(str(value))
