"""Limits on input, all well above real use. Each refusal names its limit."""

FILE_BYTES = 2 * 1024**3
UNPACKED_BYTES = 2 * 1024**3
# JSON and workbooks are parsed whole, at many times their size in memory.
JSON_BYTES = 512 * 1024**2
WORKBOOK_BYTES = 512 * 1024**2
JSON_DEPTH = 32
ROWS = 50_000_000
COLUMNS = 20_000
CELLS = 400_000_000
# Of a sheet or a JSON table: the rectangle that the cells span, empty ones included.
SHEET_CELLS = 30_000_000
# Of a cell that is read. The others are bounded only by the length of a line of a text file.
CELL_CHARACTERS = 10_000
LINE_CHARACTERS = 100_000_000
ALTERNATIVES = 100_000
DRAWS = 1_000_000
# Every draw is kept until it is summarised; a big job takes 1.25 bytes a score.
DRAWN_SCORES = 2_000_000_000
# Approved and unapproved candidates, paired within each distinct ballot. Past it, no intervals.
BALLOT_PAIRS = 30_000_000
# Bad rows described one by one, per rule. The rest are still counted, and still refused.
PROBLEMS = 100_000
