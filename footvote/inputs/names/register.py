"""Who is who: the alternatives that the reference data knows, and the spellings that reach them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from footvote.core.errors import DataError, Problem
from footvote.core.name_key import name_key
from footvote.core.notes import Note, listing, warning

_BY_ID, _BY_NAME = "id:", "name:"


@dataclass(frozen=True)
class Match:
    """An entity is `id:` and an id, or `name:` and a name's key."""

    entity: str
    matched_by: str
    spelling: str
    detail: str | None = None


class Register:
    """`former` has the ids and names of older directories."""

    def __init__(
        self, directory: pd.DataFrame, aliases: pd.DataFrame, former: pd.DataFrame
    ) -> None:
        self._aliases = {name_key(row["alias"]): row for row in aliases.to_dict("records")}
        self._spelling: dict[str, str] = {}
        self._places: dict[str, list[object]] = {}
        self._listed: dict[str, set[str]] = defaultdict(set)
        self._former: dict[str, set[str]] = defaultdict(set)
        self._admitting: dict[str, set[str]] = defaultdict(set)
        self._with_admissions: set[str] = set()
        self.notes: list[Note] = []
        for id_, name, *place in (
            directory[["id", "name", "city", "state"]].to_numpy(object).tolist()
        ):
            self._spelling[_BY_ID + id_] = name
            self._places[_BY_ID + id_] = place
            self._listed[name_key(name)].add(_BY_ID + id_)
        for id_, name in former[["id", "name"]].to_numpy(object):
            self._former[name_key(name)].add(_BY_ID + id_)
        merged = directory[["id", "new_id"]].dropna().to_numpy(object)
        self._successors = {_BY_ID + old: _BY_ID + new for old, new in merged if old != new}

    def successor(self, entity: str) -> str | None:
        """The known college that the directory says this one merged into."""
        found = self._successors.get(entity)
        return found if found in self._spelling else None

    def forget_aliases(self, aliases: Iterable[str]) -> None:
        for alias in aliases:
            del self._aliases[name_key(alias)]

    def learn_ids(self, colleges: Iterable[tuple[str | None, str | None]]) -> None:
        """From each (name, id) of the admissions data."""
        for name, id_ in colleges:
            if id_ is not None:
                self._with_admissions.add(_BY_ID + id_)
                self._spelling.setdefault(_BY_ID + id_, id_)
                if name is not None:
                    self._admitting[name_key(name)].add(_BY_ID + id_)

    def admit(self, colleges: Sequence[tuple[str | None, str | None]]) -> list[str]:
        """The entity of each (name, id) of the admissions data, after `learn_ids`."""
        entities = [self.identify(name, id_) for name, id_ in colleges]
        for (name, id_), entity in zip(colleges, entities, strict=True):
            if id_ is None and name is not None:
                key = name_key(self._follow(name))
                # A bare name that several admitting ids share stays ambiguous.
                self._admitting[key] |= {entity} | (self._listed[key] & self._with_admissions)
                self._spelling.setdefault(entity, name)
        self._with_admissions.update(entities)
        self._warn_of_joined(zip(entities, (name for name, _ in colleges), strict=True))
        return entities

    def _warn_of_joined(self, named: Iterable[tuple[str, str | None]]) -> None:
        names: dict[str, dict[str, str]] = defaultdict(dict)
        for entity, name in named:
            if name is not None:
                names[entity][name_key(name)] = name
        if joined := sorted(" and ".join(sorted(n.values())) for n in names.values() if len(n) > 1):
            self.notes.append(
                warning(
                    "Admissions rows of different names count as one college, since an id or an "
                    f"alias joins them: {listing(joined, 3)}."
                )
            )

    def identify(self, name: str | None, id_: str | None, follow: bool = True) -> str:
        if id_ is not None:
            return _BY_ID + id_
        return (self.match if follow else self.look_up)(name or "").entity

    def spell(self, entity: str, name: str) -> None:
        self._spelling[entity] = name

    def match(self, spelling: str) -> Match:
        """Where a spelling leads, through any aliases."""
        found = self.look_up(self._follow(spelling))
        if found.spelling == spelling or found.matched_by == "ambiguous":
            return found
        return replace(found, matched_by="alias")

    def look_up(self, spelling: str) -> Match:
        """Who has this name or id, or else used to have the name."""
        key, how = name_key(spelling), "name"
        found = self._admitting.get(key) or self._listed.get(key)
        if not found and _BY_ID + spelling in self._spelling:
            return Match(_BY_ID + spelling, "id", spelling)
        if not found:
            found, how = self._former.get(key), "former_name"
        if not found:
            return Match(_BY_NAME + key, "none", spelling)
        if len(found) == 1:
            return Match(next(iter(found)), how, spelling)
        could_be = "; ".join(self.describe(entity) for entity in sorted(found))
        return Match(_BY_NAME + key, "ambiguous", spelling, could_be)

    def match_all(self, uses: Mapping[str, int]) -> dict[str, Match]:
        """Match spellings. Where no reference data spells a name, the most used spelling does."""
        matches = {spelling: self.match(spelling) for spelling in uses}
        for spelling in sorted(uses, key=lambda s: (matches[s].matched_by != "alias", -uses[s], s)):
            match = matches[spelling]
            if match.matched_by == "ambiguous" and match.entity in self._with_admissions:
                # Keep it apart from the admissions row that has the same bare name.
                match = matches[spelling] = Match(
                    match.entity + "?", "ambiguous", f"{match.spelling} (ambiguous)", match.detail
                )
            self._spelling.setdefault(match.entity, match.spelling)
        return matches

    def display_names(self, others: Iterable[str]) -> dict[str, str]:
        """One distinct name for each entity. Namesakes get their place or id."""
        spelling = {entity: entity.partition(":")[2] for entity in others} | self._spelling
        uses = Counter(name_key(name) for name in spelling.values())
        names = {}
        for entity, name in spelling.items():
            if uses[name_key(name)] > 1 and (id_ := id_of(entity)) is not None:
                name += f" ({', '.join(filter(None, [self._place(entity), id_]))})"
            names[entity] = name
        return names

    def describe(self, entity: str) -> str:
        id_, place = id_of(entity), self._place(entity)
        if id_ is None:
            return "the admissions row without an id"
        return f"{id_} ({place})" if place else id_

    def _place(self, entity: str) -> str:
        return ", ".join(part for part in self._places.get(entity, ()) if isinstance(part, str))

    def _follow(self, spelling: str) -> str:
        seen = [name_key(spelling)]
        while (row := self._aliases.get(seen[-1])) is not None:
            spelling, key = row["name"], name_key(row["name"])
            if key == seen[-1]:
                break
            if key in seen:
                circle = [self._aliases[k] for k in seen[seen.index(key) :]]
                raise DataError(
                    "These aliases go round in a circle. Point each at the one name to keep.",
                    (
                        Problem(r["file"], r["line"], "alias", r["alias"], f"points to {r['name']}")
                        for r in circle
                    ),
                )
            seen.append(key)
        return spelling


def id_of(entity: str) -> str | None:
    return entity.removeprefix(_BY_ID) if entity.startswith(_BY_ID) else None
