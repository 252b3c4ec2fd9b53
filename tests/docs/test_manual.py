"""The manual's examples run, and its lists are those of the program."""

import inspect
import re
import shlex
from importlib import import_module

import pytest
import typer.main

import footvote
from footvote.core.settings import Settings
from footvote.ingest import samples
from footvote.warehouse.config import DEFAULT_THRESHOLDS, read_config
from footvote_cli.main import app
from tests.docs import tables_page
from tests.support import ROOT, cli, refresh, sql, write

PAGES = {p.name: p.read_text("utf-8") for p in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}


def blocks(page, language):
    found = re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.M | re.S)
    assert found, f"{page} has no {language} example"
    return found


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("demo") / "warehouse"
    refresh(warehouse, *samples.FILES, source=samples.SOURCE, settings={"scaling": "none"})
    refresh(warehouse, settings={"scaling": "ratio"})
    return warehouse


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    assert cli("simulate", folder / "in", "--colleges", 30, "--students", 6000).code == 0
    settings = {"by": ["region", "year"], "applicant_type": "band", "draws": 200}
    refresh(folder / "warehouse", folder / "in", settings=settings)
    return folder / "warehouse"


@pytest.mark.parametrize("query", blocks("queries.md", "sql"), ids=lambda query: query[:40])
def test_each_query_gives_rows(request, query):
    needs_segments = query in PAGES["queries.md"].partition("## Segments")[2]
    rows = sql(request.getfixturevalue("market" if needs_segments else "demo"), query)
    assert rows
    assert None not in rows[0]


def test_the_tables_page_has_the_warehouses_own_comments(demo):
    assert PAGES["tables.md"] == tables_page.page(sql(demo, tables_page.COLUMNS))


def test_the_readme_shows_what_the_demo_prints(demo):
    (shown,) = blocks("README.md", "text")
    printed = cli("demo", "-w", demo)
    assert printed.code == 0, printed.err

    def figures(table):
        return [float(number) for number in re.findall(r"\d+\.?\d*", table)]

    assert re.sub(r"\d", "0", shown).split() == re.sub(r"\d", "0", printed.out).split()
    assert figures(shown) == pytest.approx(figures(printed.out), abs=2e-4)


def test_the_readmes_own_data_example_ranks(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in zip(
        ("admissions.csv", "survey.csv"), blocks("README.md", "csv"), strict=True
    ):
        write(tmp_path / name, text)
    command = re.search(r"^footvote (rank admissions.csv[^#\n]*)", PAGES["README.md"], re.M)[1]
    result = cli(*command.split(), "--format", "csv")
    assert [row["name"] for row in result.rows] == ["Ash College", "Birch University", "Cedar Tech"]


def test_the_python_example_runs_and_the_public_names_are_listed():
    for example in blocks("python.md", "python"):
        exec(example, {})
    assert [name for name in footvote.__all__ if name not in PAGES["python.md"]] == []
    assert all(getattr(footvote, name) for name in footvote.__all__)


def test_the_example_commands_run(demo, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FOOTVOTE_WAREHOUSE", str(demo))
    commands = [line for block in blocks("commands.md", "sh") for line in block.splitlines()]
    commands += [line for block in blocks("segments.md", "sh") for line in block.splitlines()]
    commands += re.findall(r"\| `(footvote [^`]+)` \| `ranking", PAGES["strategy.md"])
    commands += re.findall(r"^footvote (?:sql|explain|report|diff).*", PAGES["README.md"], re.M)
    for command in commands:
        result = cli(*shlex.split(command, comments=True)[1:])
        assert result.code == 0, (command, result.err)


def test_the_example_config_and_the_thresholds_are_real(tmp_path):
    write(tmp_path / "footvote.toml", *blocks("operating.md", "toml"))
    assert read_config(tmp_path).threshold("yield_jump").block is None
    for check, limits in DEFAULT_THRESHOLDS.items():
        row = rf"\| `{check}` \|.*\| {limits.warn} \| {limits.block}\b"
        assert re.search(row, PAGES["operating.md"])


def test_every_command_flag_and_default_is_documented():
    everything = "".join(PAGES.values())
    for name, command in typer.main.get_command(app).commands.items():
        assert f"`{name}" in PAGES["commands.md"]
        flags = [o for p in command.params for o in p.opts if o.startswith("--")]
        assert [flag for flag in flags if not re.search(rf"{flag}\b", everything)] == []
    for name, default in Settings().plain().items():
        assert f"| `{Settings.declared()[name].flag}` | `{default}` |" in PAGES["commands.md"]


@pytest.mark.parametrize("name", ["refresh", "backfill", "whatif"])
def test_flow_parameters_are_documented(name):
    flow = getattr(import_module(f"flows.{name}"), name)
    parameters = ", ".join(f"`{p}`" for p in inspect.signature(flow.fn).parameters)
    assert f"| `flows.{name}.{name}` | {parameters} |" in PAGES["operating.md"]


def test_links_lead_somewhere_and_ci_runs_the_readmes_test_command():
    for page, text in PAGES.items():
        folder = ROOT if page == "README.md" else ROOT / "docs"
        for file, anchor in re.findall(r"\]\((?!http)([^)#]+)#?([^)]*)\)", text):
            assert (folder / file).exists(), (page, file)
            headings = re.findall(r"^#+ (.+)", PAGES.get(file.split("/")[-1], ""), re.M)
            anchors = {re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings}
            assert anchor in anchors | {""}, (page, anchor)
    (command,) = re.findall(r"^python3 .*pytest.*", PAGES["README.md"], re.M)
    assert command in (ROOT / ".ci" / "run").read_text()
