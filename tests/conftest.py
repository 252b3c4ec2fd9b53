import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
