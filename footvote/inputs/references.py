"""The reference data merged: who the alternatives are, and the figures about them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from footvote.core.name_key import name_key
from footvote.core.notes import Note
from footvote.ingest.snapshot import Loaded
from footvote.inputs import Inputs
from footvote.inputs.admissions import admissions_tables, unreported
from footvote.inputs.frames import records, renamed, stacked
from footvote.inputs.names import mergers
from footvote.inputs.names.register import Match, Register, id_of
from footvote.inputs.overlaps import rows_won
from footvote.inputs.settle import Settler
from footvote.kinds.tables import input_tables, snapshot_table


@dataclass(frozen=True, eq=False)
class References:
    """`college_of` gives the name of each spelling, and `merged_into` that of an absorbed name.

    `needed` are the snapshots that shape the result even if they win no row.
    """

    tables: dict[str, pd.DataFrame]
    college_of: dict[str, str]
    merged_into: dict[str, str]
    rows_won: dict[int, int]
    needed: set[int]
    notes: list[Note]


def merge_references(
    settler: Settler,
    given: Mapping[str, pd.DataFrame],
    spellings: Mapping[str, int],
    snapshots: Sequence[Loaded],
    follow_changes: bool,
) -> References:
    """`spellings` counts the names in the preference data. `snapshots` includes replaced ones.

    Without `follow_changes`, former names match nothing and no alias merges two colleges.
    """
    tables = {k: _entries(settler, k, given[k]) for k in ("directory", "aliases") if k in given}
    directory, aliases = Inputs(tables)["directory"], Inputs(tables)["aliases"]
    directories = [loaded for loaded in snapshots if loaded.snapshot.kind == "directory"]
    former = directory.iloc[:0]
    if follow_changes and len(directories) > 1:
        former = mergers.former_names(stacked(directories), directory)
    register = Register(directory, aliases, former)

    admissions = given.get("admissions")
    if admissions is None:
        admissions = snapshot_table("admissions").frame().assign(snapshot=0)
    is_blank = admissions[["admitted", "enrolled"]].isna().any(axis=1)
    blank, admissions = admissions[is_blank], admissions[~is_blank]
    colleges = _colleges(admissions)
    register.learn_ids(colleges)
    joined = mergers.find_mergers(register, aliases, admissions) if follow_changes else []
    register.forget_aliases(merger.alias for merger in joined)
    survivor = mergers.survivors(joined, aliases)
    admitted = dict(zip(colleges, register.admit(colleges), strict=True))

    mentioned = {register.match(spelling).entity for spelling in spellings}
    mentioned |= {absorbed for absorbed, into in survivor.items() if {absorbed, into} & mentioned}
    mentioned |= {survivor[entity] for entity in mentioned & survivor.keys()}
    if len(admissions):
        tables["admissions"] = _figures(settler, "admissions", admissions, admitted, mentioned)
        named = tables["admissions"].dropna(subset="college")
        newest = tables["admissions"]["year"].fillna(0).groupby(tables["admissions"]["entity"])
        named = named[named["year"].fillna(0) == newest.transform("max")[named.index]]
        for entity, name in named[["entity", "college"]].to_numpy(object):
            register.spell(entity, name)
    if (attributes := given.get("attributes")) is not None:
        found = {college: register.identify(*college) for college in _colleges(attributes)}
        tables["attributes"] = _figures(settler, "attributes", attributes, found, mentioned)
    won = rows_won(tables)

    matches = register.match_all(spellings)
    shown = register.display_names(e for rows in tables.values() for e in rows.get("entity", ()))
    admitting = set(tables["admissions"]["entity"]) if len(admissions) else set()
    admitting = {survivor.get(entity, entity) for entity in admitting}
    blanks = _blanks(register, blank, settler.files)
    reasons = {e: r for e, r in blanks.items() if e not in admitting}
    tables["names"] = _names(matches, shown, survivor, reasons)
    if "admissions" in tables:
        for name, rows in admissions_tables(tables["admissions"], survivor).items():
            entity = rows["entity"]
            tables[name] = rows.assign(college=renamed(entity, shown), id=entity.map(id_of))
    if "attributes" in tables:
        rows = tables["attributes"]
        tables["attributes"] = rows.assign(name=renamed(rows["entity"], shown))

    named_now = {match.entity for match in matches.values()}
    return References(
        tables,
        college_of={spelling: shown[match.entity] for spelling, match in matches.items()},
        merged_into={shown[absorbed]: shown[into] for absorbed, into in survivor.items()},
        rows_won=won,
        needed={*former["snapshot"].tolist(), *(snapshot for snapshot, _ in reasons.values())},
        notes=[
            *register.notes,
            *mergers.merger_notes(joined, shown),
            *mergers.suggested_mergers(register, named_now - survivor.keys(), shown),
        ],
    )


def _entries(settler: Settler, kind: str, rows: pd.DataFrame) -> pd.DataFrame:
    if kind == "aliases":
        keys = {f"{c}_key": pd.array([*map(name_key, rows[c])], "str") for c in ("alias", "name")}
        rows = rows.assign(**keys)
    return settler.settle(kind, rows, input_tables()[kind].casts())


def _colleges(rows: pd.DataFrame) -> list[tuple[str | None, str | None]]:
    """Each name and id that the rows give, once."""
    distinct = rows[["college", "id"]].drop_duplicates().sort_values(["college", "id"])
    return records(distinct, "college", "id")


def _figures(
    settler: Settler,
    kind: str,
    rows: pd.DataFrame,
    entities: Mapping[tuple[str | None, str | None], str],
    mentioned: set[str],
) -> pd.DataFrame:
    """The winning rows of admissions or attributes, each with its entity."""
    entity = pd.array([entities[college] for college in records(rows, "college", "id")], "str")
    settler.pick_winners(kind, rows.assign(entity=entity))
    settler.drop_namesakes(mentioned)
    if kind == "attributes":
        return settler.once(kind, "entity, attribute, value, source, snapshot, file, line")
    return settler.once(kind, f"entity, {input_tables()['admissions_detail'].casts()}")


def _blanks(
    register: Register, rows: pd.DataFrame, files: Mapping[int, str]
) -> dict[str, tuple[int, str]]:
    """By entity, the snapshot of the last row that lacks a figure, and what it lacks."""
    found = {}
    if len(rows):
        reasons = zip(rows["snapshot"].tolist(), unreported(rows, files), strict=True)
        for (name, id_), reason in zip(records(rows, "college", "id"), reasons, strict=True):
            found[register.identify(name, id_)] = reason
            if name is not None and (match := register.match(name)).matched_by == "none":
                found[match.entity] = reason
    return found


def _names(
    matches: Mapping[str, Match],
    shown: Mapping[str, str],
    survivor: Mapping[str, str],
    blanks: Mapping[str, tuple[int, str]],
) -> pd.DataFrame:
    rows = []
    for spelling, match in sorted(matches.items()):
        entity = survivor.get(match.entity, match.entity)
        how, detail = match.matched_by if entity == match.entity else "alias", match.detail
        if detail is None and entity in blanks:
            how, detail = how.replace("none", "name"), blanks[entity][1]
        rows.append((spelling, shown[entity], id_of(entity), how, detail))
    table = input_tables()["names"]
    return table.frame(pd.DataFrame(rows, columns=table.names))
