"""footvote sends nothing anywhere, and asks the same of its libraries."""

import os

_SILENT = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}


def silence_telemetry() -> None:
    """Call before importing Prefect or Great Expectations. What the user has set stands."""
    for name, value in _SILENT.items():
        os.environ.setdefault(name, value)
