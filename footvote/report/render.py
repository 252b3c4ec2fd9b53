"""Filling the page, with everything inlined so that it asks the network for nothing."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from footvote.core.notes import Note
from footvote.report import dimensions, encode, versions, words
from footvote.report.content import page_data
from footvote.report.hubs import hub_sections, with_hubs
from footvote.report.privacy import for_the_public, public_text
from footvote.scoring.flags import FLAGS, flagged
from footvote.scoring.result import Result
from footvote.warehouse import disk
from footvote.warehouse.layout import REPORT
from footvote.warehouse.reader import Warehouse

_PAGE = Path(__file__).with_name("page")
_STYLES = "page table charts media"
# In the order in which they load.
_SCRIPTS = "common scales tooltip table ranking detail trend segments heat scatter start"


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
    return (
        _environment(public_text(known))
        .get_template("report.html")
        .render(
            content,
            style=Markup("").join(_assets("styles", _STYLES, "css")),
            scripts=_assets("scripts", _SCRIPTS, "js"),
            version=record,
            snapshots=snapshots,
            # The day on which an undated file came says nothing of its data's age.
            undated=any(not s.dated and s.as_of == record.as_of for s in snapshots),
            settings={name: _setting(value) for name, value in record.settings.items()},
            moves=versions.moves(warehouse, record),
            checks=versions.checks(warehouse, record),
        )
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


def _prose(text: str) -> Markup:
    """A note as HTML: what it puts between backticks is set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _signed(number: float) -> str:
    digits = np.format_float_positional(number, 3, fractional=False, sign=True, trim="-")
    return digits.replace("-", "−")


def _assets(folder: str, names: str, suffix: str) -> list[Markup]:
    files = (_PAGE / folder / f"{name}.{suffix}" for name in names.split())
    return [Markup(file.read_text(encoding="utf-8")) for file in files]


def _environment(public: Callable[[str], str]) -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "public": public,
        "prose": _prose,
        # For advice that the page itself follows: its reader has no need of "(`footvote ...`)".
        "without_commands": lambda text: re.sub(r" \(`footvote [^()]*\)", "", text),
        "day": lambda moment: f"{moment.day} {moment:%B %Y}",
        "amount": lambda number: f"{number:,.1f}".removesuffix(".0"),
        "signed": _signed,
    }
    return environment
