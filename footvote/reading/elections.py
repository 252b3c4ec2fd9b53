"""Approval ballots in the formats of PrefLib (.cat) and Pabulib (.pb)."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import pandas as pd

from footvote.core import limits
from footvote.core.errors import DataError
from footvote.core.name_key import name_key
from footvote.core.notes import Note, plural, warning
from footvote.reading.delimited import records
from footvote.reading.faults import Faults
from footvote.reading.table import long_cell, trim

# Voter, candidate, ballots, line.
Row: TypeAlias = tuple[str | None, str, float, int]
Section: TypeAlias = list[tuple[int, dict[str, str]]]

_VOTE_COLUMNS = {"voter_id", "vote"}
_CATEGORY = r"(?:\{\s*+(?:\d{1,9}+\s*+(?:,\s*+\d{1,9}+\s*+)*+)?\}|\d{1,9}+)"
_PREFERENCE = re.compile(rf"(\d{{1,12}})\s*:\s*({_CATEGORY}(?:\s*+,\s*+{_CATEGORY})*+)")


def is_preflib(data: bytes) -> bool:
    return bool(re.search(rb"(?:\A|[\r\n])#\s*(?:DATA TYPE|NUMBER ALTERNATIVES)\s*:", data[:8192]))


def is_pabulib(data: bytes) -> bool:
    return bool(re.match(rb"\s*META[; \t]*[\r\n]", data, re.I))


def _frame(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=["voter", "candidate", "ballots", "line"])


def _distinct(names: Mapping[str, str]) -> dict[str, str]:
    """Candidates with different ids stay apart, even if they share a name."""
    uses = Counter(map(name_key, names.values()))
    return {i: name if uses[name_key(name)] == 1 else f"{name} ({i})" for i, name in names.items()}


def _check_total(stated: tuple[int, str] | None, key: str, found: int, faults: Faults) -> None:
    if stated and stated[1] != str(found):
        faults.line(stated[0], key, stated[1], f"the file holds {found:,}: is it cut off?")


def preflib(data: bytes, faults: Faults, notes: list[Note]) -> pd.DataFrame:
    label = faults.label
    about: dict[str, tuple[int, str]] = {}
    preferences = []
    for line, raw in enumerate(data.splitlines(), 1):
        text = trim(raw.decode())
        if text.startswith("#"):
            key, _, value = text[1:].partition(":")
            if len(value) > limits.CELL_CHARACTERS:
                raise long_cell(label, line)
            about[" ".join(key.upper().split())] = (line, trim(value))
        elif text:
            preferences.append((line, text))
    stated = {key: value for key, (_, value) in about.items()}
    if (kind := stated.get("DATA TYPE", "cat").lower()) != "cat":
        raise DataError(f"{label} is PrefLib data of type {kind!r}. Only approvals (cat) are read.")
    count, first = stated.get("NUMBER CATEGORIES"), stated.get("CATEGORY NAME 1", "category 1")
    if count not in ("1", "2") or re.match(r"(no|not|disapproved?)\b", first, re.I):
        listed = ", ".join(v for k, v in stated.items() if k.startswith("CATEGORY NAME")) or "none"
        raise DataError(
            f"{label} is not an approval vote: its categories are {listed}. It needs NUMBER "
            "CATEGORIES of 1 or 2, with the approved first."
        )
    keys = {key.split()[-1]: key for key in about if re.fullmatch(r"ALTERNATIVE NAME \d+", key)}
    names = _distinct({number: stated[key] or number for number, key in keys.items()})
    rows: list[Row] = [(None, names[number], 0, about[key][0]) for number, key in keys.items()]
    voters = 0
    for line, text in preferences:
        found = _PREFERENCE.fullmatch(text)
        groups = [re.findall(r"\d+", g) for g in re.findall(_CATEGORY, found[2])] if found else []
        listed_numbers = [number for group in groups for number in group]
        voters += int(found[1]) if found else 0
        if not found or len(groups) != int(count):
            faults.line(line, None, text, f"must be a count, a colon and {count} categories")
        elif not names.keys() >= set(listed_numbers):
            faults.line(line, None, text, "names an alternative that the header does not")
        elif len(set(listed_numbers)) < len(listed_numbers):
            faults.line(line, None, text, "names an alternative twice")
        elif int(found[1]):
            rows += [(str(line), names[number], int(found[1]), line) for number in groups[0]]
    if not faults.problems:
        _check_total(about.get("NUMBER VOTERS"), "NUMBER VOTERS", voters, faults)
    _check_total(about.get("NUMBER ALTERNATIVES"), "NUMBER ALTERNATIVES", len(names), faults)
    text = f"{label}: {plural(voters, 'ballot')}; read {first!r} as approved."
    notes.append(Note(text, topic="columns"))
    return _frame(rows)


def _sections(data: bytes, faults: Faults) -> dict[str, Section]:
    needs = {"META": {"key", "value"}, "PROJECTS": {"project_id"}, "VOTES": _VOTE_COLUMNS}
    sections: dict[str, Section] = {}
    name, header = "", None
    for line, _, raw in records(data, ";", faults.label):
        cells = [trim(cell) for cell in raw]
        if not any(cells):
            continue
        if cells[0].upper() in needs and not any(cells[1:]):
            name, header = cells[0].upper(), None
            sections.setdefault(name, [])
        elif header is None:
            header = [cell.lower() for cell in cells]
            if missing := needs.get(name, set()) - set(header):
                raise DataError(f"{faults.label}, line {line}: {name} lacks {min(missing)}.")
        elif name != "META" and (len(cells) < len(header) or any(cells[len(header) :])):
            faults.line(line, None, ";".join(cells), f"must have the header's {len(header)} cells")
        else:
            sections[name].append((line, dict(zip(header, cells, strict=False))))
    if missing := needs.keys() - sections.keys():
        raise DataError(f"{faults.label} has no {min(missing)} section. It may be cut off.")
    return sections


def pabulib(data: bytes, faults: Faults, notes: list[Note]) -> pd.DataFrame:
    label, sections = faults.label, _sections(data, faults)
    about = {row.get("key"): (line, row.get("value", "")) for line, row in sections["META"]}
    kind = about.get("vote_type", (0, "not stated"))[1]
    if kind.lower() not in ("approval", "choose-1"):
        raise DataError(
            f"{label} has the vote_type {kind!r}. Only approval and choose-1 votes can be ranked."
        )
    projects = {row["project_id"]: (line, row) for line, row in sections["PROJECTS"]}
    if len(projects) < len(sections["PROJECTS"]):
        raise DataError(f"{label} gives two projects the same project_id. Tell them apart.")
    names = _distinct({i: row.get("name") or i for i, (_, row) in projects.items()})
    rows: list[Row] = [(None, names[i], 0, line) for i, (line, _) in projects.items()]
    voters = Counter(row["voter_id"] for _, row in sections["VOTES"])
    totals: Counter[str] = Counter()
    if not faults.problems:
        _check_total(about.get("num_votes"), "num_votes", voters.total(), faults)
        _check_total(about.get("num_projects"), "num_projects", len(projects), faults)
    for line, row in sections["VOTES"]:
        approved = [trim(i) for i in row["vote"].split(",") if trim(i)]
        if voters[row["voter_id"]] > 1:
            faults.line(line, "voter_id", row["voter_id"], "a voter has only one ballot")
        elif unknown := [i for i in approved if i not in names]:
            faults.line(line, "vote", unknown[0], "is not a project_id under PROJECTS")
        else:
            rows += [(row["voter_id"], names[i], 1, line) for i in approved]
            totals.update(set(approved))
    left = [key for _, row in sections["VOTES"][:1] for key in row if key not in _VOTE_COLUMNS]
    text = f"{label}: read as ballots: voter from 'voter_id', candidates from 'vote'."
    notes.append(Note(text + f" Left: {', '.join(map(repr, left))}." * bool(left), topic="columns"))
    off = [
        i for i, (_, row) in projects.items() if row.get("votes") not in (None, "", str(totals[i]))
    ]
    if off:
        notes.append(
            warning(
                f"{label}: for {plural(len(off), 'project')} the ballots do not add up to the "
                f"printed votes. {names[off[0]]!r} has {totals[off[0]]}, not "
                f"{projects[off[0]][1]['votes']}. The ballots were used."
            )
        )
    return _frame(rows)
