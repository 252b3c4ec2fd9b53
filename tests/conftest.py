import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.servers import bucket, postgres, postgres_server, s3_server  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real():
    """The folder that holds `data/` and `expected/`: files that we may not ship."""
    folder = os.environ.get("FOOTVOTE_REAL_DATA")
    if not folder or not Path(folder, "data").is_dir():
        pytest.skip("FOOTVOTE_REAL_DATA does not name the folder of real files")
    return Path(folder).resolve()


@pytest.fixture(scope="session", autouse=True)
def _own_environment(tmp_path_factory):
    """Keep the tests away from the developer's Prefect server and warehouse."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("PREFECT_") or name in ("FOOTVOTE_WAREHOUSE", "FOOTVOTE_INBOX"):
                patch.delenv(name)
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        yield


@pytest.fixture
def inbox(tmp_path):
    """A folder with three colleges' admissions and counts."""
    from tests.support import ADMISSIONS, COUNTS, write

    write(tmp_path / "inbox" / "admissions.csv", ADMISSIONS)
    write(tmp_path / "inbox" / "counts.csv", COUNTS)
    return tmp_path / "inbox"


@pytest.fixture
def warehouse(tmp_path):
    """Where a warehouse may go. Its name would trip careless SQL, globs and partitioning."""
    return tmp_path / "o'neil [1]* version=9"


def pytest_make_parametrize_id(val, argname):
    """An archive's bytes hold the time, and workers whose test ids differ refuse to run."""
    return argname if isinstance(val, bytes) else None
