"""The rankings that stand beside the overall one in a version."""

from footvote.scoring.result import Result


def add_dimensions(result: Result) -> Result:
    """The result with its segments and the colleges' side."""
    return result
