"""Prefect flows, which only put tasks in order."""

import os

from footvote.privacy import silence_telemetry

silence_telemetry()
# For a flow called from Python with no server: a first start can take longer than Prefect allows.
os.environ.setdefault("PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS", "300")
