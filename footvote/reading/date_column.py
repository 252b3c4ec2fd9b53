"""A column of dates, whose cells together show whether the day or the month comes first."""

from typing import Any

import numpy as np

from footvote.core.notes import Note
from footvote.reading import dates
from footvote.reading.cells import Cells


def read_dates(cells: Cells, role: str) -> Any:
    words = cells.profile(role).column.unique().to_pylist() if cells.has(role) else []
    days = {word: dates.parse(word) for word in words}
    fits = {o: sum(getattr(d, o) is not None for d in days.values()) for o in ("dmy", "mdy")}
    order: str | None = max(fits, key=lambda o: (fits[o], o == cells.options.date_order))
    doubt = next((w for w, d in days.items() if d.dmy and d.mdy and d.dmy != d.mdy), None)
    if (
        doubt
        and cells.options.date_order
        and fits[cells.options.date_order] * 2 > max(fits.values())
    ):
        order = cells.options.date_order
    elif doubt and all(any(getattr(d, o) and not all(d) for d in days.values()) for o in fits):
        pass  # Both orders occur, and the rarer is refused below.
    elif doubt and fits["dmy"] == fits["mdy"]:
        cells.notes.append(
            Note(
                f"{cells.label}: in dates such as {doubt!r}, day and month could be either way "
                "round. To choose a period, add --date-order dmy or mdy."
            )
        )
        order = None

    def ordinal(word: str) -> float | None:
        day = getattr(days[word], order or "dmy")
        if day is None:
            return None
        return day.toordinal() if order or days[word].mdy == day else 0

    rule = "must be a date such as 2020-03-25, with day and month in one order (--date-order)"
    values = cells.convert(role, ordinal, rule)
    since_1970 = np.nan_to_num(values).astype(np.int64) - 719_163
    found = np.where(values > 0, since_1970.astype("M8[D]"), np.datetime64("NaT", "D"))
    return found.astype("M8[us]")
