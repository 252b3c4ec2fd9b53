"""The page's template, with styles and scripts inlined so that it asks the network for nothing."""

import re
from functools import cache
from pathlib import Path

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup, escape

_PAGE = Path(__file__).with_name("page")
_STYLES = "page table charts media"
# In the order in which they load.
_SCRIPTS = "common scales tooltip table ranking detail trend segments heat scatter start"


@cache
def template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_PAGE),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {
        "prose": _prose,
        # For advice that the page itself follows: its reader has no need of "(`footvote ...`)".
        "without_commands": lambda text: re.sub(r" \(`footvote [^()]*\)", "", text),
        "day": lambda moment: f"{moment.day} {moment:%B %Y}",
        "amount": lambda number: f"{number:,.1f}".removesuffix(".0"),
        "signed": _signed,
    }
    assets = {
        "style": Markup("").join(_assets("styles", _STYLES, "css")),
        "scripts": _assets("scripts", _SCRIPTS, "js"),
    }
    return environment.get_template("report.html", globals=assets)


def _prose(text: str) -> Markup:
    """A note as HTML: what it puts between backticks is set as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def _signed(number: float) -> str:
    digits = np.format_float_positional(number, 3, fractional=False, sign=True, trim="-")
    return digits.replace("-", "−")


def _assets(folder: str, names: str, suffix: str) -> list[Markup]:
    files = (_PAGE / folder / f"{name}.{suffix}" for name in names.split())
    return [Markup(file.read_text(encoding="utf-8")) for file in files]
