"""The number of the method, which each version records."""

# Raise this whenever the same inputs and settings would give other numbers.
METHOD = 2
