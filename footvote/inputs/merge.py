"""Snapshots become one set of inputs: names are matched here, and `sql/merge` picks the winners."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from footvote.core.database import Connection, connect, fetch, identifier, script
from footvote.core.name_key import name_key
from footvote.core.notes import Note, plural, warning
from footvote.ingest.snapshot import Loaded
from footvote.inputs import Inputs
from footvote.inputs.conflicts import refuse_disputes, refuse_mixed_fields, refuse_self_matches
from footvote.inputs.names.register import Register, id_of
from footvote.inputs.overlaps import overlap_notes, rows_won
from footvote.kinds import KINDS
from footvote.kinds.tables import input_tables, snapshot_table


def merge(snapshots: Sequence[Loaded]) -> Inputs:
    """Raises DataError, naming the rows, where files that count together disagree."""
    refuse_mixed_fields([loaded.snapshot for loaded in snapshots])
    with connect() as db:
        merger = _Merger(db, snapshots)
        tables = merger.run()
    merger.notes += overlap_notes([loaded.snapshot for loaded in snapshots], tables)
    used = set(rows_won(tables))
    used |= {s.snapshot.snapshot for s in snapshots if ties_names_to_ids(s)}
    if len(used) < len(snapshots) and "names" in tables:
        # Spellings in outvoted snapshots must not shape the result.
        if tables["names"]["name"].duplicated().any():
            again = merge([s for s in snapshots if s.snapshot.snapshot in used])
            return replace(again, notes=tuple(dict.fromkeys([*again.notes, *merger.notes])))
        tables["names"] = tables["names"][tables["names"]["name"].isin(Inputs(tables).named())]
    notes = [
        note
        for loaded in snapshots
        if loaded.snapshot.snapshot in used
        for note in (*loaded.snapshot.notes, *loaded.notes)
    ]
    return Inputs(tables, (*notes, *merger.notes), tuple(sorted(used)))


def ties_names_to_ids(loaded: Loaded) -> bool:
    rows = loaded.rows
    return loaded.snapshot.kind == "admissions" and bool(
        rows[["college", "id"]].notna().all(axis=1).any()
    )


class _Merger:
    def __init__(self, db: Connection, snapshots: Sequence[Loaded]) -> None:
        self.db = db
        self.snapshots = snapshots
        self.notes: list[Note] = []
        db.execute(
            "CREATE TABLE snapshots (snapshot INTEGER, kind VARCHAR, file VARCHAR, source VARCHAR,"
            " as_of TIMESTAMP, is_append BOOLEAN, file_year INTEGER)"
        )
        rows = [
            (s.snapshot, s.kind, s.file, s.source, s.as_of, s.is_append, s.year)
            for s in (loaded.snapshot for loaded in snapshots)
        ]
        if rows:
            db.register("given", pd.DataFrame(rows).rename(columns=str))
            db.execute("INSERT INTO snapshots SELECT * FROM given")

    def run(self) -> dict[str, pd.DataFrame]:
        present = [k for k in KINDS if any(s.snapshot.kind == k for s in self.snapshots)]
        for kind in present:
            self._load(kind)
        tables = {k: self._reference(k) for k in present if k in ["directory", "aliases"]}
        register = Register(Inputs(tables)["directory"], Inputs(tables)["aliases"])
        for kind in ("admissions", "attributes"):
            if kind in present:
                tables[kind] = self._per_college(kind, register)

        preferences = [kind for kind in present if KINDS[kind].field]
        matches = register.match_all(self._spellings(preferences))
        others = [
            e for k in ("admissions", "attributes") if k in tables for e in tables[k]["entity"]
        ]
        shown = register.display_names(others)
        names = input_tables()["names"].frame(
            pd.DataFrame(
                [
                    (spelling, shown[m.entity], id_of(m.entity), m.matched_by, m.detail)
                    for spelling, m in sorted(matches.items())
                ],
                columns=input_tables()["names"].names,
            )
        )
        self.db.register("names", names)
        for kind in preferences:
            tables[kind] = self._preferences(kind)

        if (admissions := tables.get("admissions")) is not None:
            entity = admissions["entity"]
            tables["admissions"] = admissions.assign(
                college=entity.map(shown), id=entity.map(id_of)
            )
        if (attributes := tables.get("attributes")) is not None:
            tables["attributes"] = attributes.assign(name=attributes["entity"].map(shown))
        self.notes += register.notes
        tables["names"] = names
        return {k: input_tables()[k].frame(rows) for k, rows in tables.items() if len(rows)}

    def _load(self, kind: str) -> None:
        table = snapshot_table(kind)
        inverted = ", chose_a, chose_b, convention" if kind == "matchups" else ""
        frames = [
            loaded.rows.assign(snapshot=loaded.snapshot.snapshot)
            for loaded in self.snapshots
            if loaded.snapshot.kind == kind
        ]
        self.db.register(f"given_{kind}", pd.concat(frames, ignore_index=True))
        self.db.execute(
            f"CREATE VIEW loaded_{kind} AS SELECT g.*, s.* EXCLUDE (snapshot, kind) "
            f"FROM (SELECT {table.casts()}, snapshot{inverted} FROM given_{kind}) g "
            "JOIN snapshots s USING (snapshot)"
        )

    def _stage(self, query: str) -> None:
        self.db.execute(
            "DROP SCHEMA IF EXISTS work CASCADE; CREATE SCHEMA work; "
            f"SET search_path = 'work,main'; CREATE VIEW staged AS {query}"
        )

    def _finish(self, query: str) -> pd.DataFrame:
        rows = fetch(self.db, query)
        self.db.execute("RESET search_path")
        return rows

    def _settle(self, kind: str) -> None:
        """Leave the winning rows of `staged` in `merged`, each once."""
        self.db.execute(script("merge/pairs" if KINDS[kind].per_pair else f"merge/{kind}"))
        if kind == "offers":
            refuse_disputes(self.db, script("merge/enrolled_twice"))
        repeats = self.db.execute("SELECT count(*) - count(DISTINCT subject) FROM winners")
        if not (repeated := repeats.fetchall()[0][0]):
            self.db.execute("CREATE VIEW merged AS SELECT * FROM winners")
            return
        refuse_disputes(self.db, script("merge/conflicts"))
        self.db.execute(script("merge/once"))
        if KINDS[kind].field is not None:
            # A pair listed from both sides is usual, but counts may have been meant to add up.
            say = Note if kind in ("matchups", "offers") else warning
            self.notes.append(
                say(f"Counted once, not added: {plural(repeated, 'repeat')} in the {kind}.")
            )

    def _reference(self, kind: str) -> pd.DataFrame:
        self._stage(f"FROM loaded_{kind}")
        if kind == "aliases":
            found = self.db.execute("SELECT alias FROM staged UNION SELECT name FROM staged")
            spellings = [spelling for (spelling,) in found.fetchall()]
            keys = pd.DataFrame({"spelling": spellings, "key": list(map(name_key, spellings))})
            self.db.register("keys", keys)
        self._settle(kind)
        return self._finish(f"SELECT {input_tables()[kind].casts()} FROM merged ORDER BY ALL")

    def _per_college(self, kind: str, register: Register) -> pd.DataFrame:
        self._stage(f"FROM loaded_{kind}")
        colleges = self.db.execute(
            "SELECT DISTINCT college, id FROM staged ORDER BY ALL"
        ).fetchall()
        if kind == "admissions":
            found = register.admit((name, id_) for name, id_ in colleges)
        else:
            found = [register.identify(name, id_) for name, id_ in colleges]
        entities = pd.DataFrame(colleges, columns=["college", "id"], dtype="str")
        self.db.register("entities", entities.assign(entity=found))
        self._settle(kind)
        if kind == "attributes":
            return self._finish("FROM merged ORDER BY entity, attribute")
        self._warn_of_yearless_updates()
        rows = self._finish(script("merge/newest_year"))
        for entity, name in zip(rows["entity"], rows["college"], strict=True):
            if isinstance(name, str):
                register.spell(entity, name)
        return rows

    def _warn_of_yearless_updates(self) -> None:
        for file, count in self.db.execute(script("merge/yearless")).fetchall():
            self.notes.append(
                warning(
                    f"{file} gives no year, so for {plural(count, 'college')} figures with a year "
                    "were used instead. Add a year column to make it count."
                )
            )

    def _spellings(self, kinds: Iterable[str]) -> Counter[str]:
        uses: Counter[str] = Counter()
        for kind in kinds:
            if KINDS[kind].reduce is not None:
                self.db.execute(
                    f"CREATE TABLE kept_{kind} AS {script('merge/whole')}", {"kind": kind}
                )
            for column in map(identifier, KINDS[kind].name_columns):
                counted = self.db.execute(
                    f"SELECT {column}, count(*) FROM {self._kept(kind)} "
                    f"WHERE {column} IS NOT NULL GROUP BY ALL"
                )
                uses.update(dict(counted.fetchall()))
        return uses

    def _kept(self, kind: str) -> str:
        whole = f" SEMI JOIN kept_{kind} USING (snapshot)" if KINDS[kind].reduce else ""
        return f"loaded_{kind}{whole}"

    def _preferences(self, kind: str) -> pd.DataFrame:
        columns = list(map(identifier, KINDS[kind].name_columns))
        renamed = ", ".join(f"n{i}.name AS {c}" for i, c in enumerate(columns))
        joins = " ".join(
            f"LEFT JOIN names n{i} ON n{i}.spelling = t.{c}" for i, c in enumerate(columns)
        )
        rest = " WHERE decision IS NULL" * (kind == "offers")
        self._stage(
            f"SELECT t.* REPLACE ({renamed}), NULL AS batch "
            f"FROM (FROM {self._kept(kind)}) t {joins}{rest}"
        )
        select = f"SELECT {input_tables()[kind].casts()} FROM"
        if KINDS[kind].per_pair:
            figures = [identifier(c.name) for c in KINDS[kind].columns if c.sql_type == "DOUBLE"]
            claim = ", ".join(f"printf('%.15g', {figure})" for figure in figures)
            self.db.execute(
                f"CREATE VIEW cells AS SELECT *, {columns[0]} AS first_name, "
                f"{columns[1]} AS second_name, concat_ws(' of ', {claim}) AS claim FROM staged"
            )
            self._settle(kind)
            return self._finish(f"{select} merged ORDER BY ALL")
        if KINDS[kind].reduce is not None:
            return self._finish(f"{select} staged ORDER BY ALL")
        if len(columns) == 2:
            refuse_self_matches(self.db, *columns)
        self._settle(kind)
        order = ["source", "student", *columns] if kind == "offers" else ["source", *columns]
        return self._finish(f"{select} merged ORDER BY {', '.join(order)}")
