"""Merging offers. They run to millions of rows, so this works on arrays of numbers, not in SQL."""
