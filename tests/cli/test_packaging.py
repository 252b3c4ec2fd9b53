import os
import subprocess
import sys
import zipfile

from tests.support import ROOT, UV, needs_uv


@needs_uv
def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    subprocess.run([UV, "build", "-q", "--wheel", "-o", tmp_path, ROOT], check=True)
    (wheel,) = tmp_path.glob("*.whl")
    site = tmp_path / "site"
    zipfile.ZipFile(wheel).extractall(site)
    assert (site / "footvote" / "sql" / "tables.sql").exists()
    assert not (site / "sql").exists()

    code = (
        "import footvote, sys; from footvote_cli.main import main\n"
        f"assert footvote.__file__.startswith({str(site)!r})\n"
        "main()"
    )
    done = subprocess.run(
        [sys.executable, "-P", "-c", code, "demo", "--report"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.splitlines()[2].split()[:2] == ["1", "Harvard"]
    assert "survey sizes are reconstructed" in done.stderr
    assert (tmp_path / "warehouse" / "report.html").exists()
