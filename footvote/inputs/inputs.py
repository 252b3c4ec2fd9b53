"""The merged inputs of one ranking, and their fingerprint."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from footvote.core.errors import UsageError
from footvote.core.method import METHOD
from footvote.core.name_key import name_key
from footvote.core.notes import Note
from footvote.inputs.digest import digests
from footvote.inputs.names.suggest import did_you_mean
from footvote.kinds import KINDS, Field
from footvote.kinds.tables import input_tables


@dataclass(frozen=True, eq=False)
class Inputs:
    """`inputs[name]` is the table `inputs.<name>`, empty if there is no such data."""

    tables: Mapping[str, pd.DataFrame]
    notes: tuple[Note, ...] = ()
    # Merging these snapshots alone gives the same tables.
    snapshots: tuple[int, ...] = ()
    # How many rows of each snapshot count. Only `merge` fills this in.
    rows_won: Mapping[int, int] = dataclasses.field(default_factory=dict)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name] if name in self.tables else input_tables()[name].frame()

    def replacing(self, **tables: pd.DataFrame) -> "Inputs":
        return replace(self, tables={**self.tables, **tables})

    @property
    def preferences(self) -> list[str]:
        """The kinds of preference data present."""
        return [k for k, kind in KINDS.items() if kind.field and len(self.tables.get(k, ()))]

    @property
    def field(self) -> Field:
        field = KINDS[next(iter(self.preferences), "counts")].field
        assert field is not None
        return field

    def named(self) -> set[str]:
        """Everyone who appears in the preference data."""
        return {
            name
            for kind in self.preferences
            for column in KINDS[kind].name_columns
            for name in self[kind][column].dropna().unique()
        }

    def find(self, spelling: str) -> str:
        """The name that the tables use for a spelling, an alias or an id."""
        names, aliases, admissions = self["names"], self["aliases"], self["admissions"]
        known = [
            *zip(names["name"], names["name"], strict=True),
            *zip(names["spelling"], names["name"], strict=True),
            *zip(admissions["college"], admissions["college"], strict=True),
            *zip(names["id"], names["name"], strict=True),
            *zip(admissions["id"], admissions["college"], strict=True),
        ]
        by_key = {name_key(s): name for s, name in reversed(known) if isinstance(s, str)}
        for alias, target in zip(aliases["alias"], aliases["name"], strict=True):
            if name_key(target) in by_key:
                by_key.setdefault(name_key(alias), by_key[name_key(target)])
        if (found := by_key.get(name_key(spelling))) is None:
            hint = did_you_mean(spelling, names["name"])
            raise UsageError(f"There is no {self.field.one} named {spelling!r}.{hint}")
        return str(found)

    def fingerprint(self, settings: Mapping[str, Any], method: int = METHOD) -> str:
        """The same for the same figures, whichever files brought them and in whatever order.

        `settings` are plain, as a version records them, so a setting added later changes nothing.
        """
        everything = json.dumps([method, dict(settings), digests(self.tables)], sort_keys=True)
        return hashlib.sha256(everything.encode()).hexdigest()
