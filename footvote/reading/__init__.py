"""One reading layer for every kind of input: file, table, cells, rows."""

from footvote.reading.files import is_data_file
from footvote.reading.options import ReadOptions
from footvote.reading.parsed import Parsed, accept
from footvote.reading.reader import read

__all__ = ["Parsed", "ReadOptions", "accept", "is_data_file", "read"]
