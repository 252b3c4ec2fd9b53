"""The walk-through's commands, as a shell runs them."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import psycopg
import pytest
from psycopg.conninfo import conninfo_to_dict

import footvote
from footvote.core.urls import public_name
from tests.support import FOOTVOTE, ROOT


@pytest.mark.skipif(not shutil.which("psql"), reason="needs psql")
def test_the_walkthrough_ends_with_version_2_in_the_dashboards_view(postgres, tmp_path):
    page = (ROOT / "docs" / "walkthrough.md").read_text("utf-8")
    script = "".join(re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S))
    login = conninfo_to_dict(postgres)
    environment = os.environ | {
        "DATABASE_URL": public_name(postgres).replace("//", f"//{login['user']}@"),
        "PGPASSWORD": login["password"],
        "PATH": f"{Path(FOOTVOTE).parent}{os.pathsep}{os.environ['PATH']}",
    }
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    with psycopg.connect(postgres) as db:
        shown = db.execute("select version, name from top_ten order by rank").fetchall()
    best = footvote.load(tmp_path / "warehouse").table["name"][:10]
    assert shown == [(2, name) for name in best]
    assert "Simulated College" in (tmp_path / "report.html").read_text("utf-8")
