"""Picking the winning rows of one kind, by the scripts in `sql/merge`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
import pyarrow as pa

from footvote.core.database import Connection, fetch, identifier, script
from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Snapshot
from footvote.inputs.conflicts import refuse_disputes
from footvote.inputs.outranked import Outranked, outranked_notes, restated_note
from footvote.kinds import KINDS, Kind

_SNAPSHOTS = pa.schema(
    {
        "snapshot": pa.int32(),
        "file": pa.string(),
        "source": pa.string(),
        "as_of": pa.timestamp("us"),
        "is_append": pa.bool_(),
        "file_year": pa.int32(),
        "batch": pa.int32(),
    }
)


class Settler:
    """Each method takes the stacked rows of a kind, with names matched, and adds to `notes`."""

    def __init__(self, db: Connection, snapshots: Sequence[Snapshot]) -> None:
        self._db = db
        self._snapshots = {s.snapshot: s for s in snapshots}
        self.files = {s.snapshot: s.file for s in snapshots}
        self.notes: list[Note] = []
        rows = [
            (s.snapshot, s.file, s.source, s.as_of, s.is_append, s.year, _batch(s))
            for s in snapshots
        ]
        records = [dict(zip(_SNAPSHOTS.names, row, strict=True)) for row in rows]
        db.register("snapshots", pa.Table.from_pylist(records, _SNAPSHOTS))

    def settle(
        self, kind: str, rows: pd.DataFrame, columns: str, order: str = "ALL"
    ) -> pd.DataFrame:
        """The winning rows, each once. Raises DataError where they disagree."""
        self.pick_winners(kind, rows)
        return self.once(kind, columns, order)

    def pick_winners(self, name: str, rows: pd.DataFrame) -> None:
        kind = KINDS[name]
        self._db.register("given", pa.Table.from_pandas(rows, preserve_index=False))
        self._db.execute(
            "RESET search_path; DROP SCHEMA IF EXISTS work CASCADE; CREATE SCHEMA work; "
            "SET search_path = 'work,main'; "
            "CREATE VIEW staged AS FROM given JOIN snapshots USING (snapshot)"
        )
        if kind.policy.repeats == "add":
            self._db.execute("CREATE VIEW winners AS FROM staged")
            return
        if kind.policy.amount:
            mixes_years = 0 < rows["year"].count() < len(rows)
            self._pick_cohorts(kind, has_rivals=mixes_years or rows["snapshot"].nunique() > 1)
        elif kind.policy.replaces_whole:
            first, second = map(identifier, kind.name_columns)
            figures = [identifier(c.name) for c in kind.columns if c.sql_type == "DOUBLE"]
            claim = ", ".join(f"printf('%.15g', {figure})" for figure in figures)
            self._db.execute(
                f"CREATE VIEW cells AS SELECT *, {first} AS first_name, {second} AS second_name, "
                f"concat_ws(' of ', {claim}) AS claim FROM staged"
            )
        self._db.execute(script(f"merge/{kind.policy.script}"))

    def once(self, kind: str, columns: str, order: str = "ALL") -> pd.DataFrame:
        """The rows that `pick_winners` left."""
        repeats, table = KINDS[kind].policy.repeats, "winners"
        query = "SELECT count(*) - count(DISTINCT subject) FROM winners"
        if repeats != "add" and (repeated := self._db.execute(query).fetchall()[0][0]):
            refuse_disputes(fetch(self._db, script("merge/conflicts")), kind)
            self._db.execute(script("merge/once"))
            self.notes += repeat_notes(kind, repeated)
            table = "merged"
        return fetch(self._db, f"SELECT {columns} FROM {table} ORDER BY {order}")

    def drop_namesakes(self, mentioned: set[str]) -> None:
        """Let colleges that a file lists under one name do no harm, if the survey names none."""
        found = self._rows("namesakes")
        if unused := {entity: name for entity, name in found if entity not in mentioned}:
            self._db.execute("DELETE FROM winners WHERE entity IN (SELECT unnest(?))", [[*unused]])
            self.notes.append(
                Note(
                    f"Passed over {plural(len(unused), 'name')} that several colleges share and "
                    f"the survey never mentions, such as {min(unused.values())}."
                )
            )

    def _pick_cohorts(self, kind: Kind, has_rivals: bool) -> None:
        """Leave in `newest` the rows that no other snapshot outranks."""
        item, has_years = "entity", "false"
        if kind.policy.replaces == "pair":
            pair = ", ".join(map(identifier, kind.name_columns))
            item = f"(source, least({pair}), greatest({pair}))"
            has_years = "bool_or(year IS NOT NULL)"
        if not has_rivals:
            self._db.execute(f"CREATE VIEW newest AS SELECT *, {item} AS item FROM staged")
            return
        self._db.execute(
            f"CREATE VIEW items AS SELECT *, {item} AS item, {kind.policy.amount} AS amount "
            f"FROM staged JOIN (SELECT snapshot, {has_years} AS has_years, "
            "list_sort(list_distinct(flatten(list(DISTINCT json_keys(coalesce(extras, '{}')))))) "
            "AS division FROM given GROUP BY snapshot) USING (snapshot)"
        )
        self._db.execute(script("merge/cohorts"))
        known = self._snapshots
        losses = [
            Outranked(reason, known[loser], known[rival], count, after == before, after < before)
            for reason, loser, rival, count, before, after in self._rows("outranked")
        ]
        self.notes += outranked_notes(losses)
        for appended, newer, count in self._rows("restated"):
            self.notes.append(restated_note(known[appended], known[newer], count))

    def _rows(self, name: str) -> list[tuple[Any, ...]]:
        return self._db.execute(script(f"merge/{name}")).fetchall()


def _batch(snapshot: Snapshot) -> int | None:
    adds_up = snapshot.adds_up and KINDS[str(snapshot.kind)].policy.replaces == "pair"
    return snapshot.snapshot if adds_up else None


def repeat_notes(kind: str, count: int) -> list[Note]:
    repeats = KINDS[kind].policy.repeats
    if repeats == "quiet" or not count:
        return []
    text = f"Counted once, not added: {plural(count, 'repeat')} in the {kind}."
    return [warning(text) if repeats == "warn" else Note(text)]
