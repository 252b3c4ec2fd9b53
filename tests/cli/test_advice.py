"""Any flag that a message names exists on the commands that can print it."""

import ast
import re

import pytest
import typer.main

from footvote_cli.main import app
from tests.support import ROOT

FLAGS = {
    name: {"--debug", "--help", *(o for p in command.params for o in (*p.opts, *p.secondary_opts))}
    for name, command in typer.main.get_command(app).commands.items()
}
RANKING = ["rank", "refresh", "watch"]
# The commands that must all have a flag, for a room to name it without naming a command.
ROOMS = {
    **dict.fromkeys(["reading", "kinds", "ingest", "validation", "inputs"], RANKING),
    "scoring": RANKING,
    "refresh": ["refresh"],
}
# These name the flag of the one command that calls them.
ONE_COMMAND = {"inputs/names/review.py": "names", "refresh/verify.py": "verify"}


def sentences(source):
    """Every string but the docstrings, with an f-string as one."""
    tree = ast.parse(source)
    skipped = {id(n.value) for n in ast.walk(tree) if isinstance(n, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped |= set(map(id, node.values))
            yield "".join(v.value if isinstance(v, ast.Constant) else "X" for v in node.values)
        elif isinstance(node, ast.Constant) and id(node) not in skipped:
            yield str(node.value)


def unknown_flags(sentence, commands):
    sentence = re.sub(r"\bprefect [a-z].*", "", sentence)  # its flags are Prefect's own
    named = [c for c in re.findall(r"footvote ([a-z-]+)", sentence) if c in FLAGS]
    known = set.intersection(*(FLAGS[c] for c in commands)) if commands else set()
    known = known.union(*(FLAGS[c] for c in named or ([] if commands else FLAGS)))
    return [f for f in re.findall(r"(?<![\w/-])--[a-z][a-z-]*[a-z]\b", sentence) if f not in known]


@pytest.mark.parametrize("folder", ["footvote", "footvote_cli", "flows", "tasks", "rank_math"])
def test_every_flag_in_a_message_exists(folder):
    wrong = []
    for path in (ROOT / folder).rglob("*.py"):
        within = path.relative_to(ROOT / folder).as_posix()
        commands = ROOMS.get(within.split("/")[0], []) if folder == "footvote" else []
        commands = [ONE_COMMAND[within]] if within in ONE_COMMAND else commands
        for sentence in sentences(path.read_text("utf-8")):
            wrong += [(within, flag, sentence) for flag in unknown_flags(sentence, commands)]
    assert wrong == []


def test_advice_for_another_command_is_caught_unless_it_names_that_command():
    (sentence,) = sentences('error = f"{file} is old. Date it with --as-of, or use --top."')
    assert unknown_flags(sentence, RANKING) == ["--as-of"]
    assert unknown_flags("Run footvote refresh --as-of DATE.", RANKING) == []
    assert unknown_flags("Add --no-such-flag.", []) == ["--no-such-flag"]
