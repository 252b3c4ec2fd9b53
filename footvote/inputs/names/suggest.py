"""The nearest candidates for a name that matched nothing."""

import math
import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice, takewhile

import numpy as np
from rapidfuzz import fuzz, process
from rapidfuzz.distance import OSA

from footvote.core.name_key import name_key

# Words that are present or absent at the writer's whim.
_FILLER = frozenset({"the", "of", "at", "in", "and", "for", "main", "campus"})
_SHORT = {"univ": "university", "u": "university", "st": "saint", "inst": "institute"}
# These say little about which college is meant, even in a list too short to show it.
_GENERIC = frozenset({"university", "college", "school"})
_LEAST_WEIGHT = 0.1
# What is added to tell namesakes apart must not make them less like their name.
_PLACE_AND_ID = re.compile(r" \([^()]*\d\)$")
# How well a word stands for one that it misspells or begins, or for a run of them as initials.
_MISSPELT, _SHORTENED, _INITIALS = 0.85, 0.75, 0.9
_LEAST_SIMILARITY = 40
# How many texts that share a word with the name are looked at closely.
_SHORTLIST = 60


def _words(name: str) -> list[str]:
    words = (name_key(word) for word in re.split(r"[\s_,/&()\-–—]+", name) if word)
    return [_SHORT.get(word, word) for word in words if word not in _FILLER]


class Suggester:
    """Finds similar names among many. A shared word counts for more the rarer it is.

    `other_names` also lead to a name, and of equally similar names the one with the greater
    `size` comes first. `peers` are the names to be looked up: a word that many of them have, such
    as "law", is common however few of `names` have it.
    """

    def __init__(
        self,
        names: Iterable[str],
        other_names: Mapping[str, Iterable[str]] | None = None,
        sizes: Mapping[str, float] | None = None,
        peers: Iterable[str] = (),
    ) -> None:
        self._names = sorted(set(names))
        self._sizes = sizes or {}
        self._texts = [(name, _words(_PLACE_AND_ID.sub("", name))) for name in self._names]
        self._shares = _shares(words for _, words in self._texts)
        for word, share in _shares((_words(peer) for peer in set(peers)), fewest=3).items():
            self._shares[word] = max(share, self._shares.get(word, 0.0))
        for name in self._names:
            self._texts += [(name, _words(other)) for other in (other_names or {}).get(name, ())]
        self._by_word: dict[str, list[int]] = defaultdict(list)
        self._by_initials: dict[str, list[int]] = defaultdict(list)
        for index, (_, words) in enumerate(self._texts):
            for word in set(words):
                self._by_word[word].append(index)
            if index < len(self._names):
                for length in range(2, len(words) + 1):
                    self._by_initials["".join(word[0] for word in words[:length])].append(index)
        self._vocabulary = sorted(self._by_word)
        self._lengths = np.array([sum(map(self._weight, words)) for _, words in self._texts])

    def nearest(self, name: str, limit: int = 3) -> list[tuple[str, float]]:
        """Names with their similarity from 0 to 100, best first."""
        words = [part for word in _words(name) for part in self._parts(word)]
        readings = [self._readings(word) for word in words]
        weights = [self._weight(word) for word in words]
        shared = np.zeros(len(self._texts))
        for word, meanings, weight in zip(words, readings, weights, strict=True):
            credit = np.zeros(len(self._texts))
            credit[self._by_initials.get(word, [])] = _INITIALS
            for meaning, closeness in sorted(meanings.items(), key=lambda item: item[1]):
                credit[self._by_word[meaning]] = closeness
            shared += weight * credit
        scores: dict[str, float] = {}
        for index in np.lexsort((self._lengths, -shared))[: min(_SHORTLIST, (shared > 0).sum())]:
            found, score = self._texts[index][0], self._similarity(words, readings, weights, index)
            scores[found] = max(score, scores.get(found, 0.0))
        if max(scores.values(), default=0) < _LEAST_SIMILARITY:
            # Words that are run together, and scripts that have no spaces.
            alike = process.extract(name, self._names, scorer=fuzz.ratio, processor=name_key)
            scores = {found: 0.7 * score for found, score, _ in alike if score >= 65}
        ranked = sorted(scores, key=lambda n: (-scores[n] - self._prominence(n), n))[:limit]
        return [(n, round(scores[n], 1)) for n in ranked if scores[n] >= _LEAST_SIMILARITY]

    def _prominence(self, name: str) -> float:
        return 4 * math.log10(1 + self._sizes.get(name, 0))

    def _weight(self, word: str) -> float:
        if word in _GENERIC:
            return _LEAST_WEIGHT
        rarest = 1 / (len(self._names) + 1)
        rarity = math.log(max(self._shares.get(word, 0.0), rarest)) / math.log(min(rarest, 0.5))
        return max(rarity, _LEAST_WEIGHT)

    def _parts(self, word: str) -> list[str]:
        """`uchicago` is two words."""
        rest = word.removeprefix("u")
        is_known = word in self._by_word or word in self._by_initials
        return (
            ["university", rest] if rest != word and not is_known and self._begun(rest) else [word]
        )

    def _begun(self, start: str) -> list[str]:
        if len(start) < 3 or not start.isalpha():
            return []
        following = islice(self._vocabulary, bisect_left(self._vocabulary, start), None)
        return list(takewhile(lambda word: word.startswith(start), following))

    def _readings(self, word: str) -> dict[str, float]:
        """The known words that it could be, with how well it stands for each."""
        found = dict.fromkeys(self._begun(word), _SHORTENED)
        if word in self._by_word:
            return found | {word: 1.0}
        if len(word) > 2 and not word.isdigit():
            slips = 1 if len(word) < 8 else 2
            alike = process.extract(word, self._vocabulary, scorer=OSA.distance, score_cutoff=slips)
            found |= {other: _MISSPELT for other, _, _ in alike}
        return found

    def _similarity(
        self, words: list[str], readings: list[dict[str, float]], weights: list[float], index: int
    ) -> float:
        """Mostly how much of the name the text accounts for, and partly the other way round."""
        text = self._texts[index][1]
        covered, found, places = [0.0] * len(text), 0.0, []
        for word, meanings, weight in zip(words, readings, weights, strict=True):
            free = [(meanings.get(w, 0.0), -i) for i, w in enumerate(text) if not covered[i]]
            closeness, place = max(free, default=(0.0, 0))
            if closeness < _INITIALS and index in self._by_initials.get(word, ()):
                closeness, place = _INITIALS, 0
                covered[: len(word)] = [closeness] * len(word)
            if closeness:
                covered[-place] = closeness
                found += closeness * weight
                places.append(-place)
        own = sum(c * self._weight(word) for c, word in zip(covered, text, strict=True))
        score = 100 * (found / sum(weights)) * (0.65 + 0.35 * own / self._lengths[index])
        # Order tells Miami University from the University of Miami, and a college's own name
        # outranks another's alias.
        return float(score - 8 * (places != sorted(places)) - 4 * (index >= len(self._names)))


def _shares(texts: Iterable[list[str]], fewest: int = 1) -> dict[str, float]:
    """The share of the texts that have each word."""
    sets = [set(words) for words in texts]
    counts = Counter(word for words in sets for word in words)
    return {word: count / (len(sets) + 1) for word, count in counts.items() if count >= fewest}


def did_you_mean(name: str, names: Iterable[str]) -> str:
    """A sentence to end an error with, or nothing."""
    nearest = [found for found, _ in Suggester(names).nearest(name)]
    return f" Did you mean {' or '.join(map(repr, nearest))}?" if nearest else ""
