"""What to say when rows give way to others that are laid out differently."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Snapshot
from footvote.kinds import KINDS

_UNITS = {"student": "student", "pair": "pair", "entry": "college"}


@dataclass(frozen=True)
class Outranked:
    """`loser` has no years, or is divided into other segments, where `rival` counts instead."""

    reason: Literal["year", "division"]
    loser: Snapshot
    rival: Snapshot
    count: int
    # Whether the rows that count instead look like the same students, and whether they are fewer.
    is_same: bool
    is_fewer: bool = False


def outranked_notes(losses: Iterable[Outranked]) -> list[Note]:
    found = (_yearless(loss) if loss.reason == "year" else _divided(loss) for loss in losses)
    return [note for note in found if note is not None]


def _yearless(loss: Outranked) -> Note | None:
    replaces = KINDS[str(loss.loser.kind)].policy.replaces
    file, many = loss.loser.file, plural(loss.count, _UNITS[replaces])
    if loss.loser.as_of >= loss.rival.as_of:
        cure = "" if replaces == "entry" else ", or give --append if it holds other students"
        return warning(
            f"{file} gives no year, so for {many} figures with a year were used instead "
            f"({loss.rival.file}). Add a year column to make it count{cure}.",
            "yearless",
        )
    if replaces == "entry":
        return None
    text = f"{loss.rival.file} gives years, so for {many} it replaces {file}, stored without any."
    if loss.is_same:
        return Note(text, topic="yearless")
    return warning(
        f"{text} If that held another year's students, give it again with a year column.",
        "yearless",
    )


def _divided(loss: Outranked) -> Note:
    many = plural(loss.count, _UNITS[KINDS[str(loss.loser.kind)].policy.replaces])
    text = (
        f"{loss.rival.file} and {loss.loser.file} are not divided into the same segments, so for "
        f"{many} {loss.rival.file} counts alone."
    )
    if loss.is_fewer:
        return warning(
            f"{text} It holds fewer students: check that it has every segment.", "division"
        )
    if not loss.is_same and loss.loser.as_of == loss.rival.as_of:
        return warning(f"{text} Their totals differ: check that it is the right one.", "division")
    return Note(text, topic="division")


def restated_note(appended: Snapshot, newer: Snapshot, count: int) -> Note:
    return warning(
        f"{newer.file} gives no year, so for {plural(count, 'pair')} it is added to "
        f"{appended.file}. If it includes those students, they count twice: add a year column.",
        "yearless",
    )
