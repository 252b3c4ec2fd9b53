"""Which rows are about one person, and which stored texts may quote them.

A note or an error that quotes a row always names the row's file.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import pandas as pd

from footvote.ingest.snapshot import Snapshot
from footvote.kinds import KINDS

_ID_COLUMNS = ("student", "voter")
_QUOTED = re.compile(r"""'([^']+)'|"([^"]+)\"""")
# A shorter word is more likely a count or a year than an id.
_WORD = re.compile(r"""[^\s,;:()'"]{4,}[^\s,;:()'".]""")


def id_column(snapshot: Snapshot) -> str | None:
    columns = KINDS[snapshot.kind].columns if snapshot.kind else ()
    return next((column.name for column in columns if column.name in _ID_COLUMNS), None)


def has_personal_rows(snapshot: Snapshot) -> bool:
    """A file that could not be read may have had any."""
    return snapshot.kind is None or id_column(snapshot) is not None


@dataclass(frozen=True)
class Traces:
    """What gives away a text that may quote the rows of some snapshots."""

    files: Collection[str]
    ids: Collection[str]
    # The notes of those snapshots, and of the others. A later file may have the same name.
    own_notes: Collection[str]
    other_notes: Collection[str]

    def found_in(self, text: str | None) -> bool:
        if text is None or pd.isna(text):
            return False
        words = [*_WORD.findall(text), *(a or b for a, b in _QUOTED.findall(text))]
        if text in self.own_notes or any(word in self.ids for word in words):
            return True
        return text not in self.other_notes and any(file in text for file in self.files)
