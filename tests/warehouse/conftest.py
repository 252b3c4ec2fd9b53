import shutil
import tarfile

import pytest

from tests.support import ADMISSIONS, DATA, refresh, survey, write
from tests.warehouse.helpers import MARKER, offers


@pytest.fixture
def format_1(tmp_path):
    with tarfile.open(DATA / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path / "warehouse"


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
    from footvote.warehouse.reader import Warehouse

    return Warehouse.open(root).ledger.snapshots[snapshot].as_of


@pytest.fixture
def students(shared_students, warehouse):
    """Version 1 is of counts. Version 2 adds snapshot 3, of offers. Snapshot 4 is rejected."""
    return shutil.copytree(shared_students, warehouse, symlinks=True)
