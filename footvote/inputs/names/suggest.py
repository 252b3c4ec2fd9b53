"""The nearest candidates for a name that matched nothing."""

import re
from collections.abc import Iterable

from rapidfuzz import fuzz, process

from footvote.core.name_key import name_key

# Words that are present or absent at the writer's whim.
_FILLER = frozenset({"the", "of", "at", "in", "and", "main", "campus"})
_SHORT = {"univ": "university", "u": "university", "st": "saint", "inst": "institute"}
_LEAST_SIMILARITY = 60


def _words(name: str) -> list[str]:
    words = (name_key(word) for word in re.split(r"[\s_,/&()\-–—]+", name) if word)
    return [_SHORT.get(word, word) for word in words if word not in _FILLER]


class Suggester:
    """Finds similar names among many, whatever the order of their words."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = sorted(set(names))
        words = [_words(name) for name in self._names]
        self._texts = [" ".join(w) for w in words]
        self._by_initials: dict[str, list[int]] = {}
        for index, parts in enumerate(words):
            if len(parts) > 1:
                self._by_initials.setdefault("".join(w[0] for w in parts), []).append(index)

    def nearest(self, name: str, limit: int = 3) -> list[tuple[str, float]]:
        """Names with their similarity from 0 to 100, best first."""
        text = " ".join(_words(name))
        scores = dict.fromkeys(self._by_initials.get(text, ()), 75.0)
        for scorer in (fuzz.token_set_ratio, fuzz.token_sort_ratio):
            for other, _, index in process.extract(text, self._texts, scorer=scorer, limit=20):
                scores[index] = max(scores.get(index, 0.0), _similarity(text, other))
        best = sorted(scores.items(), key=lambda item: (-item[1], item[0]))[:limit]
        return [(self._names[i], round(s, 1)) for i, s in best if s >= _LEAST_SIMILARITY]


def _similarity(a: str, b: str) -> float:
    # Containment finds "Harvard" in its full name; order tells Miami University from the
    # University of Miami.
    return (
        0.5 * fuzz.token_set_ratio(a, b)
        + 0.45 * fuzz.token_sort_ratio(a, b)
        + (0.05 * fuzz.ratio(a, b))
    )


def did_you_mean(name: str, names: Iterable[str]) -> str:
    """A sentence to end an error with, or nothing."""
    nearest = [found for found, _ in Suggester(names).nearest(name)]
    return f" Did you mean {' or '.join(map(repr, nearest))}?" if nearest else ""
