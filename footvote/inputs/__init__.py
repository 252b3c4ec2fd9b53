"""Snapshots become one set of `Inputs`: merging, conflicts, names and segments."""

from footvote.inputs.inputs import Inputs

__all__ = ["Inputs"]
