"""Colleges that have become one: the aliases that say so, and the directory that suggests it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.name_key import name_key
from footvote.core.notes import Note, listing, warning
from footvote.inputs.frames import records
from footvote.inputs.names.register import Register, id_of


@dataclass(frozen=True)
class Merger:
    """`is_certain` unless the alias could have been meant only to correct the survey's spelling."""

    alias: str
    absorbed: str
    survivor: str
    is_certain: bool


def find_mergers(
    register: Register, aliases: pd.DataFrame, admissions: pd.DataFrame
) -> list[Merger]:
    """The aliases that lead from one college to another, rather than to another name for it.

    Two colleges have different ids, or different figures in one file and year.
    """
    if aliases.empty:
        return []
    figures: dict[str, dict[object, object]] = defaultdict(dict)
    columns = ["college", "id", "snapshot", "year", "admitted", "enrolled"]
    for name, id_, snapshot, year, *both in records(admissions, *columns):
        figures[register.identify(name, id_, follow=False)][snapshot, year] = both
    pairs = list(zip(aliases["alias"], aliases["name"], strict=True))
    # An alias from an id to itself says that the college stays itself.
    staying = {register.look_up(alias).entity for alias, name in pairs if alias == name}
    found = []
    for alias, _ in pairs:
        own, other = register.look_up(alias), register.match(alias)
        if own.entity in (other.entity, *staying) or "ambiguous" in (
            own.matched_by,
            other.matched_by,
        ):
            continue
        mine, theirs = figures.get(own.entity, {}), figures.get(other.entity, {})
        if id_of(own.entity) and id_of(other.entity):
            certain = own.matched_by == "id" or register.successor(own.entity) == other.entity
            if certain or mine:
                found.append(Merger(alias, own.entity, other.entity, certain))
        elif any(mine[key] != theirs[key] for key in mine.keys() & theirs.keys()):
            found.append(Merger(alias, own.entity, other.entity, False))
    return found


def survivors(mergers: Iterable[Merger], aliases: pd.DataFrame) -> dict[str, str]:
    """For each absorbed college, the one at the end of its chain of mergers."""
    steps = {merger.absorbed: merger for merger in mergers}
    found = {}
    for start in steps:
        chain = [start]
        while chain[-1] in steps:
            if (following := steps[chain[-1]].survivor) in chain:
                rows = aliases[aliases["alias"].isin([steps[entity].alias for entity in chain])]
                raise DataError(
                    "These aliases merge colleges into each other. Point each at the one to keep.",
                    (
                        Problem(r["file"], r["line"], "alias", r["alias"], f"points to {r['name']}")
                        for r in rows.to_dict("records")
                    ),
                )
            chain.append(following)
        found[start] = chain[-1]
    return found


def merger_notes(mergers: Collection[Merger], shown: Mapping[str, str]) -> Iterable[Note]:
    for certain in (True, False):
        chosen = [merger for merger in mergers if merger.is_certain == certain]
        if not chosen:
            continue
        pairs = listing(sorted({f"{shown[m.absorbed]} into {shown[m.survivor]}" for m in chosen}))
        text = (
            f"Merged by alias: {pairs}. Their admissions of one year add up, and a choice between "
            "the two does not count."
        )
        if certain:
            yield Note(text, topic="mergers")
        elif id_ := next(filter(None, (id_of(merger.absorbed) for merger in chosen)), None):
            yield warning(
                f"{text} To confirm it, give the alias as an id, such as {id_}. If it only "
                f"corrects the survey's spelling, add the alias {id_},{id_} to keep them apart.",
                "mergers",
            )
        else:
            yield warning(f"{text} If they are not one college, take the alias out.", "mergers")


def suggested_mergers(
    register: Register, entities: Iterable[str], shown: Mapping[str, str]
) -> Iterable[Note]:
    """For the colleges among `entities` that the directory says have merged into another."""
    found = sorted(
        f"{shown[entity]} into {shown[successor]} ({id_of(entity)},{id_of(successor)})"
        for entity in set(entities)
        if (successor := register.successor(entity)) is not None
    )
    if found:
        yield Note(
            f"The directory says that these merged: {listing(found)}. To rank each pair as one "
            "college, add its two ids to an aliases file.",
            topic="mergers",
        )


def former_names(snapshots: pd.DataFrame, directory: pd.DataFrame) -> pd.DataFrame:
    """Of all directory rows, the last that gave an id each name that it no longer has."""
    current = snapshots["id"].map(directory.set_index("id")["name"])
    rows = snapshots[snapshots["name"] != current].assign(current=current).dropna(subset="current")
    rows = rows.assign(key=[name_key(name) for name in rows["name"]])
    rows = rows[rows["key"].to_numpy(object) != [name_key(name) for name in rows["current"]]]
    last: pd.DataFrame = rows.drop_duplicates(["id", "key"], keep="last")
    return last[["id", "name", "snapshot"]]
