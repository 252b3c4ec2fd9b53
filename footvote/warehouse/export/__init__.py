"""Copying the published results to where a team keeps its data."""

from footvote.warehouse.export.run import export, export_all, export_if_due, is_due

__all__ = ["export", "export_all", "export_if_due", "is_due"]
