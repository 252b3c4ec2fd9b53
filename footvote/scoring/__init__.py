"""Merged inputs become a `Result`."""
