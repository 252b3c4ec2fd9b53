"""Dates and times, all in UTC, and those that file names hold."""

import re
from datetime import UTC, date, datetime

from footvote.core.errors import UsageError


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def instant(value: str | date, flag: str = "--as-of") -> datetime:
    """An ISO date or time, in UTC. One without a zone is taken as UTC."""
    try:
        moment = datetime.fromisoformat(str(value))
    except ValueError:
        raise UsageError(f"{flag} needs a date such as 2026-03-01, not {value!r}.") from None
    return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment


def year_in_name(name: str) -> int | None:
    """The year in a name such as `HD2018.zip`, but not that of an ISO date."""
    found = re.search(r"(?<!\d)(19|20)\d\d(?!\d|-\d\d-\d\d)", name)
    return int(found[0]) if found else None


def date_in_name(name: str) -> datetime | None:
    """The last ISO date in a file's name: of a period, its end."""
    for text in reversed(re.findall(r"(?<!\d)(?:19|20)\d\d-\d\d-\d\d(?!\d)", name)):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            continue
    return None
