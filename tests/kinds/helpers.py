import warnings

import footvote
from footvote.core.errors import DataWarning


def rank(*sources, **settings):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        return footvote.rank(*sources, **{"intervals": "none", **settings})


def scores(ranking):
    return dict(zip(ranking.table["name"], ranking.table["score"], strict=True))


def reasons(ranking):
    return dict(zip(ranking.unranked["name"], ranking.unranked["reason"], strict=True))
