"""The pages on inputs and fields say what the program does."""

import re
import shlex
from pathlib import Path

import pytest

from footvote.core import limits
from footvote.kinds import KINDS
from tests.kinds.helpers import rank, scores

DOCS = Path(__file__).parents[2] / "docs"
FIELDS, INPUTS = ((DOCS / name).read_text("utf-8") for name in ("fields.md", "inputs.md"))
EXAMPLES = re.findall(
    r"```csv\n([^`]+)```\s+```sh\nfootvote rank (.+)\n```\s+((?:\|.+\n)+)", FIELDS
)


@pytest.mark.parametrize("kind", ["citations", "games", "trade", "ballots"])
def test_the_example_gives_the_printed_scores(file, kind):
    ((text, command, table),) = (e for e in EXAMPLES if e[1].startswith(kind))
    name, *flags = shlex.split(command)
    settings = {flag[2:]: value for flag, value in zip(flags[::2], flags[1::2], strict=True)}
    printed = {name: float(score) for name, score in re.findall(r"\| (\w+) \| (0\.\d+)", table)}
    found = scores(rank(file(text, name), **settings))
    assert list(found) == list(printed)
    assert found == pytest.approx(printed, abs=5e-4)


def test_every_kind_and_limit_is_documented():
    pages = INPUTS + FIELDS
    assert [kind for kind in KINDS if f"| `{kind}` |" not in pages] == []
    values = {k: v for k, v in vars(limits).items() if k.isupper() and k != "PROBLEMS"}
    spellings = {
        k: (f" {v:,} ", f"{v:,} such", f"{v >> 20} MiB", f" {v / 2**30:g} GiB")
        for k, v in values.items()
    }
    assert [
        k
        for k, forms in spellings.items()
        if not any(f" {form.lstrip()}" in pages.replace("\n", " ") for form in forms)
    ] == []
