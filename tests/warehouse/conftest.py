import shutil
import tarfile

import pytest

from footvote.warehouse.reader import Warehouse
from tests.support import ADMISSIONS, DATA, refresh, survey, write
from tests.warehouse.helpers import MARKER, offers


def unpacked(archive, folder):
    with tarfile.open(DATA / f"{archive}.tar.xz") as opened:
        opened.extractall(folder, filter="data")
    return folder / "warehouse"


@pytest.fixture
def format_1(tmp_path):
    return unpacked("format-1", tmp_path)


@pytest.fixture
def format_2(tmp_path):
    """Simulated data: segments, a backfill, a purge, a pooled fit, a rollback and a scenario."""
    return unpacked("format-2", tmp_path)


@pytest.fixture(scope="session")
def shared_students(tmp_path_factory):
    folder = tmp_path_factory.mktemp("students")
    root, inbox = folder / "warehouse", folder / "inbox"
    write(inbox / "admissions.csv", ADMISSIONS)
    write(inbox / "counts.csv", survey())
    refresh(root, inbox)
    write(inbox / "offers.csv", offers() + f"{MARKER}-bad,Ash,{MARKER}-perhaps\n")
    refresh(root, reading={"skip_bad_rows": True})
    # Rejected, with a reason that quotes the rows of both files.
    clash = write(folder / "clash.csv", offers(chosen="Birch"))
    with pytest.raises(ValueError, match=MARKER):
        refresh(root, clash, as_of=str(_as_of(root, 3)))
    return root


def _as_of(root, snapshot):
    return Warehouse.open(root).ledger.snapshots[snapshot].as_of


@pytest.fixture
def students(shared_students, warehouse):
    """Version 1 is of counts. Version 2 adds snapshot 3, of offers. Snapshot 4 is rejected."""
    return shutil.copytree(shared_students, warehouse, symlinks=True)
