"""The wheel, built through the sdist, as a guest in someone else's project."""

import ast
import os
import subprocess
import sys
import tomllib
import zipfile
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support import ROOT, UV, write

HOST_FLOW = """
import flows.own, tasks.own
from footvote.flows.refresh import refresh
from footvote.flows.session import session
from footvote.ingest import samples
from prefect import flow

@flow
def host():
    return refresh(list(samples.FILES), "warehouse", settings={"draws": 200}, report=True)

with session():
    outcome = host()
print(outcome.status, outcome.version, flows.own.NAME, tasks.own.NAME)
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    if not UV:
        pytest.skip("needs uv, as in the README's test command")
    folder = tmp_path_factory.mktemp("wheel")
    # With neither --sdist nor --wheel, uv builds the wheel from the sdist.
    subprocess.run([UV, "build", "-q", "-o", folder, ROOT], check=True)
    (wheel,) = folder.glob("*.whl")
    zipfile.ZipFile(wheel).extractall(folder / "site")
    return folder / "site"


def run_in(project, site, code):
    """With the wheel and its dependencies, and without the checkout: -S skips the .pth files."""
    libraries = [p for p in sys.path if p.endswith("site-packages")]
    done = subprocess.run(
        [sys.executable, "-S", "-c", code],
        cwd=project,
        env=os.environ | {"PYTHONPATH": os.pathsep.join([str(site), *libraries])},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done


def test_the_wheel_claims_no_common_name(site):
    top = {path.name for path in site.iterdir() if not path.name.endswith("-info")}
    assert top == {"footvote", "footvote_cli", "rank_math", "flows"}
    released = {"backfill.py", "refresh.py", "whatif.py"}
    assert {path.name for path in (site / "flows").glob("*.py")} == released


def test_refresh_runs_as_a_subflow_beside_a_hosts_own_flows_and_tasks(site, tmp_path):
    write(tmp_path / "flows" / "__init__.py", "")
    write(tmp_path / "flows" / "own.py", "NAME = 'their-flow'")
    write(tmp_path / "tasks" / "own.py", "NAME = 'their-task'")
    done = run_in(tmp_path, site, HOST_FLOW)
    assert done.stdout.split()[-4:] == ["published", "1", "their-flow", "their-task"]
    page = (tmp_path / "warehouse" / "report.html").read_text()
    assert "Harvard ranks first" in page
    assert "survey sizes are reconstructed" in page


def test_the_released_imports_and_entrypoints_work_beside_a_hosts_own(site, tmp_path):
    write(tmp_path / "flows" / "own.py", "")
    write(tmp_path / "tasks.py", "raise SystemExit('not ours')")
    code = (
        "import flows.own, footvote\n"
        "from flows.refresh import refresh\n"
        "from flows.backfill import backfill\n"
        "from prefect.flows import load_flow_from_entrypoint as load\n"
        "print(refresh.name, backfill.name, load('flows.whatif.whatif').name, footvote.__file__)"
    )
    printed = run_in(tmp_path, site, code).stdout.split()
    assert printed == ["refresh", "backfill", "whatif", str(site / "footvote" / "__init__.py")]


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [line for lines in project["optional-dependencies"].values() for line in lines]
    declared = {canonicalize_name(Requirement(r).name) for r in project["dependencies"] + extras}
    imported = set()
    for folder in ("footvote", "footvote_cli", "flows", "tasks", "rank_math"):
        for path in (ROOT / folder).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.Import):
                    imported |= {alias.name.split(".")[0] for alias in node.names}
                elif isinstance(node, ast.ImportFrom):
                    imported.add(node.module.split(".")[0])
    imported -= {*sys.stdlib_module_names, "footvote", "footvote_cli", "rank_math"}
    makers = packages_distributions()
    assert [
        m for m in sorted(imported) if not declared & set(map(canonicalize_name, makers[m]))
    ] == []


def test_the_wheel_alone_can_write_a_project(site, tmp_path):
    run_in(tmp_path, site, "from footvote_cli.main import run; assert run(['init', 'new']) == 0")
    assert "footvote.flows.refresh" in (tmp_path / "new" / "prefect.yaml").read_text()
