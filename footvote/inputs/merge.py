"""Snapshots become one set of inputs. Each kind's policy says which of its rows count."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd
import pyarrow as pa

from footvote.core.database import connect, identifier
from footvote.core.method import METHOD
from footvote.core.notes import Note, listing, plural
from footvote.ingest.snapshot import Loaded
from footvote.inputs import Inputs
from footvote.inputs.conflicts import refuse_mixed_fields
from footvote.inputs.frames import renamed, stacked, tally
from footvote.inputs.names.namesakes import told_apart
from footvote.inputs.offers.tables import merge_offers
from footvote.inputs.overlaps import overlap_notes, rows_won
from footvote.inputs.references import References, merge_references
from footvote.inputs.replaced import standing
from footvote.inputs.settle import Settler
from footvote.kinds import KINDS, Kind
from footvote.kinds.reduction import refuse_self_matches
from footvote.kinds.tables import input_tables

# The method from which former names, mergers and production from another file count.
_FOLLOWS_CHANGES = 2


def merge(snapshots: Sequence[Loaded], method: int = METHOD) -> Inputs:
    """Raises DataError, naming the rows, where files that count together disagree.

    `method` is that of an older version, to get the inputs that it had.
    """
    refuse_mixed_fields([loaded.snapshot for loaded in snapshots])
    merged = _merge(snapshots, method >= _FOLLOWS_CHANGES)
    # Arrow would keep what the merge has freed, where the NumPy arrays that follow cannot use it.
    pa.default_memory_pool().release_unused()
    notes = (*merged.notes, *overlap_notes([loaded.snapshot for loaded in snapshots], merged))
    used = [loaded for loaded in snapshots if loaded.snapshot.snapshot in merged.snapshots]
    # Spellings in outvoted snapshots, and names that only outvoted rows have, must leave no trace.
    names = merged["names"]
    if len(used) < len(snapshots) and names["name"].duplicated().any():
        del merged
        again = merge(used, method)
        return replace(again, notes=tuple(dict.fromkeys([*again.notes, *notes])))
    named = names["name"].isin(merged.named() | set(merged["rejections"]["college"].unique()))
    if not named.all():
        merged = merged.replacing(names=names[named].reset_index(drop=True))
    of_files = (note for loaded in used for note in (*loaded.snapshot.notes, *loaded.notes))
    return replace(merged, notes=(*of_files, *notes))


def ties_names_to_ids(loaded: Loaded) -> bool:
    rows = loaded.rows
    return loaded.snapshot.kind == "admissions" and bool(
        rows[["college", "id"]].notna().all(axis=1).any()
    )


def _merge(snapshots: Sequence[Loaded], follow_changes: bool) -> Inputs:
    left = standing(snapshots)
    by_kind: dict[str, list[Loaded]] = defaultdict(list)
    for loaded in left.snapshots:
        if len(loaded.rows):
            by_kind[str(loaded.snapshot.kind)].append(loaded)
    given = {kind: stacked(by_kind[kind]) for kind in KINDS if kind in by_kind}
    preferences = [KINDS[kind] for kind in given if KINDS[kind].field]
    notes = list(left.notes)
    for kind in preferences:
        given[kind.name], namesakes = told_apart(given[kind.name])
        notes += namesakes

    tables: dict[str, pd.DataFrame] = {}
    with connect() as db:
        settler = Settler(db, [loaded.snapshot for loaded in left.snapshots])
        known = merge_references(
            settler, given, _spellings(preferences, given), snapshots, follow_changes
        )
        needed = set(known.needed)
        for kind in preferences:
            if kind.policy.replaces == "student":
                files = [loaded.snapshot for loaded in by_kind[kind.name]]
                found, doubts, relied_on = merge_offers(
                    files, given.pop(kind.name), known.college_of, known.merged_into
                )
                tables |= found
                notes += doubts
                needed |= relied_on
            else:
                tables[kind.name] = _settled(settler, kind, given.pop(kind.name), known)
    won = known.rows_won | rows_won(tables)
    for kind in preferences:
        if known.merged_into and kind.policy.replaces != "student":
            tables[kind.name] = _after_mergers(kind, tables[kind.name], known.merged_into)
    if follow_changes and "trade" in tables and "attributes" in known.tables:
        tables["trade"] = _with_production(tables["trade"], known.tables["attributes"])

    used = {*won, *needed}
    used |= {loaded.snapshot.snapshot for loaded in left.snapshots if ties_names_to_ids(loaded)}
    used = left.with_replacements(used)
    tables = {k: input_tables()[k].frame(t) for k, t in (known.tables | tables).items() if len(t)}
    notes = [*settler.notes, *notes, *known.notes, *_year_notes(tables)]
    return Inputs(tables, tuple(notes), tuple(sorted(used)), won)


def _spellings(kinds: Iterable[Kind], given: Mapping[str, pd.DataFrame]) -> Counter[str]:
    uses: Counter[str] = Counter()
    for kind in kinds:
        for column in kind.name_columns:
            uses.update(tally(given[kind.name][column]))
    return uses


def _settled(settler: Settler, kind: Kind, rows: pd.DataFrame, known: References) -> pd.DataFrame:
    rows = rows.assign(**{c: renamed(rows[c], known.college_of) for c in kind.name_columns})
    order = "ALL"
    if kind.policy.replaces == "pair":
        a, b = kind.name_columns
        same = rows[rows[a] == rows[b]].drop_duplicates(["snapshot", "line"])
        refuse_self_matches(same.assign(file=same["snapshot"].map(settler.files)), a, b, "college")
        order = f"source, {identifier(a)}, {identifier(b)}, year, extras, snapshot"
    return settler.settle(kind.name, rows, input_tables()[kind.name].casts(), order)


def _after_mergers(kind: Kind, rows: pd.DataFrame, merged_into: Mapping[str, str]) -> pd.DataFrame:
    """The rows of merged colleges add up, and a choice between two of them is none."""
    rows = rows.assign(**{c: renamed(rows[c], merged_into) for c in kind.name_columns})
    if kind.policy.replaces == "pair":
        a, b = kind.name_columns
        rows = rows[rows[a] != rows[b]]
    return rows


def _with_production(trade: pd.DataFrame, attributes: pd.DataFrame) -> pd.DataFrame:
    """An exporter whose rows give no production takes it from a table of attributes."""
    stated = attributes[attributes["attribute"] == "production"].set_index("name")["value"]
    lacking = ~trade["exporter"].isin(trade["exporter"][trade["production"].notna()])
    found = trade["exporter"].map(stated).astype(float)
    return trade.assign(production=trade["production"].mask(lacking, found))


def _year_notes(tables: Mapping[str, pd.DataFrame]) -> Iterable[Note]:
    for name, kind in KINDS.items():
        if name in tables and kind.policy.replaces in ("student", "pair"):
            year = tables[name]["year"]
            years = [str(y) for y in sorted(year.dropna().unique())]
            if years and len(years) + year.hasnans > 1:
                yield Note(
                    f"Added up {plural(len(years), 'year')} of {name}: {listing(years, 20)}"
                    f"{'; and rows with no year' * year.hasnans}.",
                    topic="years",
                )
