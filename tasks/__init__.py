"""Prefect tasks: a few lines around a plain function of the library."""

from footvote.privacy import silence_telemetry

silence_telemetry()
