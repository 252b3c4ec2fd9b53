"""Prefect flows, which only put tasks in order."""

from footvote.privacy import silence_telemetry

silence_telemetry()
