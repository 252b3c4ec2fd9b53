"""Prefect tasks: a few lines around a plain function of the library. Import this before Prefect."""

import os

from footvote.core.privacy import silence_telemetry

silence_telemetry()
# For a flow called from Python with no server: a first start can take longer than Prefect allows.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "300")
