"""Which files hold the user's limits."""

from pathlib import Path

from tailhouse.ingest.errors import InputError
from tailhouse.ingest.files.opening import read_file
from tailhouse.ingest.layouts.headers import find_fields
from tailhouse.ingest.layouts.sections import find_header
from tailhouse.ingest.record import Reading

IGNORED = "ignored_limits"
_NEEDED = ({"account", "member"}, {"minimum", "maximum"})


def holds_limits(path: Path, label: str, reading: Reading) -> bool:
    """A folder from before this table existed may have another file of that name. That gets a warning."""
    try:
        sheets = read_file(path, label, Reading(reading.settings, table="limits")).sheets
    except InputError as error:
        problem = f" ({error})"
    else:
        for header in filter(None, (find_header("limits", cells) for cells in sheets)):
            if all(names & find_fields("limits", header.row).keys() for names in _NEEDED):
                return True
        problem = ""
    advice = "If it holds limits, give it the columns account or member, measure, and minimum or maximum."
    reading.note(IGNORED, label, f"not read{problem}, so no limit in it is checked. {advice}", "warning")
    return False
