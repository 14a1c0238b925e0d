"""What the phone app Sensor Logger says in its Metadata.csv: the phone's platform, and its time zone.

Unless it is set to standardise, the app keeps each platform's sign of acceleration, and its unit for raw values.
"""

from contextlib import suppress
from dataclasses import replace
from zoneinfo import ZoneInfo

from gaitbench.readers.channel_group import ChannelGroup
from gaitbench.readers.columns import normalise_heading
from gaitbench.readers.formats.archives import InputFile
from gaitbench.readers.formats.cells import Table, open_tables

METADATA_FILE = "Metadata.csv"
# Its separator is the one that gives these headings. It has few numbers to go by, and most stand in a list with `|`.
METADATA_HEADINGS = ("version", "platform", "standardisation", "recording_timezone")


def metadata_beside(file: InputFile, encoding: str | None) -> Table | None:
    """Open the Metadata.csv in the same folder as one sensor's file. Return None if there is none."""
    path = file.path.with_name(METADATA_FILE)
    if file.member or not path.is_file():
        return None
    return open_tables(InputFile(path), names=METADATA_HEADINGS, encoding=encoding)[0]


def apply_metadata(accelerometer: ChannelGroup, metadata: Table | None) -> None:
    """Set the sign, the unit and the time zone of the accelerometer's group, in place."""
    settings = _settings_in(metadata) if metadata else {}
    is_ios = settings.get("platform", "").casefold() == "ios"
    is_standardised = settings.get("standardisation", "").casefold() == "true"
    is_raw = "uncalibrated" in accelerometer.name.casefold()
    accelerometer.vendor = replace(
        accelerometer.vendor,
        inverted=is_ios and not is_standardised,
        acc_unit=None if is_raw else accelerometer.vendor.acc_unit,
    )

    # Only Android gives a total acceleration, so that name settles the platform too.
    is_total = "total" in accelerometer.name.casefold() or "total" in accelerometer.columns[0].name.casefold()
    if "platform" not in settings and not is_total:
        accelerometer.notes.append("has no Metadata.csv to name the phone; if it is an iPhone, pass --invert-acc")

    with suppress(LookupError, ValueError, OSError):  # The zone may be missing, or unknown to this machine.
        accelerometer.date = replace(accelerometer.date, wearers_zone=ZoneInfo(settings["recording_timezone"]))


def _settings_in(metadata: Table) -> dict[str, str]:
    """The file has a row of headings and a row of values. The result has the values by normalised heading."""
    headings = metadata.head[0]
    values = metadata.head[1] if len(metadata.head) > 1 else headings
    return {normalise_heading(heading): value for heading, value in zip(headings, values, strict=False)}
