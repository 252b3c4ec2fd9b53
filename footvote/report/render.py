"""Filling the page with one version of a warehouse."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from footvote.core.notes import Note
from footvote.report import dimensions, encode, versions, words
from footvote.report.content import page_data
from footvote.report.hubs import hub_sections, with_hubs
from footvote.report.privacy import for_the_public, public_text
from footvote.report.template import template
from footvote.scoring.flags import FLAGS, flagged
from footvote.scoring.result import Result
from footvote.warehouse import disk
from footvote.warehouse.layout import REPORT
from footvote.warehouse.reader import Warehouse


def write_report(
    warehouse: Warehouse, version: int | None = None, path: Path | None = None
) -> Path:
    path = path or warehouse.root / REPORT
    disk.replace_file(path, render(warehouse, version).encode())
    return path


def render(warehouse: Warehouse, version: int | None = None) -> str:
    record = warehouse.ledger.version(version)
    known = warehouse.ledger.snapshots.values()
    result = warehouse.result(version)
    has_inputs = not record.is_purged
    if record.method == 1 and has_inputs:
        result = with_hubs(result)
    result = for_the_public(result, known)
    snapshots = warehouse.snapshots_of(record.version)
    content = _content(result, has_inputs)
    content["data"]["history"] = versions.history(warehouse, record, result.table["name"])
    public = public_text(known)
    remarks = [note.text for note in content["notes"]["general"] if note.level != "warning"]
    files = tuple(f"{public(s.file)}: " for s in snapshots)
    return template().render(
        content,
        public=public,
        version=record,
        snapshots=snapshots,
        # The day on which an undated file came says nothing of its data's age.
        undated=any(not s.dated and s.as_of == record.as_of for s in snapshots),
        assumed=[text for text in remarks if not text.startswith(files)],
        of_files=[text for text in remarks if text.startswith(files)],
        settings={name: _setting(value) for name, value in result.settings.plain().items()},
        moves=versions.moves(warehouse, record),
        checks=versions.checks(warehouse, record),
    )


def _content(result: Result, has_inputs: bool) -> dict[str, Any]:
    """What the template needs of the result alone. A purged version has lost its inputs."""
    table, settings, left_out = result.table, result.settings, result.left_out
    names = dimensions.all_names(result)
    data = page_data(result, has_inputs) | dimensions.colleges_side(result, names)
    data["names"] = list(names)
    by = dimensions.dimensions(result, names)
    sections = {"hub": True, "segments": by} | {k: data[k] for k in ("selectivity", "applicants")}
    rankings = pd.concat([table, result.segments, result.selectivity, result.applicants])
    return {
        "data": data,
        "dimensions": by,
        "headline": words.headline(table),
        "deck": words.deck(result),
        "tiers": words.TIERS,
        "close_call": words.close_call(table, data["above_next"]),
        "simulated": words.is_simulated(table),
        "count": f"{len(table):,}",
        "field": result.field,
        "colleges": result.field.name == "colleges",
        "scaled": settings.scaling != "none",
        "can_slide": settings.truncation != "leak",
        "applicant_type": settings.applicant_type,
        "has_intervals": "score_low" in data["ranking"],
        "both_sides": result.selectivity["name"].isin(table["name"]).sum() > 1,
        "notes": _by_section(result.notes, sections),
        "flags": {flag: meaning for flag, meaning in FLAGS.items() if flagged(rankings, flag)},
        "top": encode.records(table.head(25)),
        "coefficients": encode.records(result.coefficients),
        "left_out": {
            "overall": dimensions.reasons(result.unranked),
            "selectivity": dimensions.reasons(left_out[left_out["ranking"] == "selectivity"]),
            "applicants": dimensions.reasons(left_out[left_out["ranking"] == "applicants"]),
        },
        **hub_sections(result, has_inputs),
    }


def _by_section(notes: tuple[Note, ...], sections: Mapping[str, Any]) -> dict[str, list[Note]]:
    """A note goes to the section of its topic if the page has one, and is otherwise general."""
    placed: dict[str, list[Note]] = {name: [] for name in ("general", *sections)}
    for note in notes:
        placed[note.topic if note.topic and sections.get(note.topic) else "general"].append(note)
    return placed


def _setting(value: Any) -> str:
    if isinstance(value, Mapping):
        value = [f"{name} = {weight}" for name, weight in value.items()]
    return "; ".join(value) if isinstance(value, list) else str(value)
