"""Limits on input, all well above real use. Each refusal names its limit."""

FILE_BYTES = 2 * 1024**3
UNPACKED_BYTES = 2 * 1024**3
JSON_DEPTH = 32
CELL_CHARACTERS = 10_000
ALTERNATIVES = 100_000
DRAWS = 1_000_000
# Every draw is kept until it is summarised, at four bytes a score.
DRAWN_SCORES = 2_000_000_000
