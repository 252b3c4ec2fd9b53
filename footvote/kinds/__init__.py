"""The kinds of input. Each module declares its columns, headers and rules once."""

from footvote.kinds.admissions import ADMISSIONS
from footvote.kinds.aliases import ALIASES
from footvote.kinds.attributes import ATTRIBUTES
from footvote.kinds.ballots import BALLOTS
from footvote.kinds.citations import CITATIONS
from footvote.kinds.counts import COUNTS
from footvote.kinds.directory import DIRECTORY
from footvote.kinds.games import GAMES
from footvote.kinds.kind import Field, Kind
from footvote.kinds.matchups import MATCHUPS
from footvote.kinds.matrix import MATRIX
from footvote.kinds.offers import OFFERS
from footvote.kinds.trade import TRADE

__all__ = ["KINDS", "Field", "Kind"]

# A header that fits several kinds is read as the first of them.
KINDS: dict[str, Kind] = {
    kind.name: kind
    for kind in (
        OFFERS,
        COUNTS,
        MATCHUPS,
        ADMISSIONS,
        MATRIX,
        CITATIONS,
        TRADE,
        GAMES,
        BALLOTS,
        ALIASES,
        ATTRIBUTES,
        DIRECTORY,
    )
}
