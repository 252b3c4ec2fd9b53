"""Yes and no, and admissions decisions, as people write them."""

import re
import unicodedata
from typing import Literal, TypeAlias

# As --decision names them. `not-admitted` is neither outcome.
Meaning: TypeAlias = Literal["admitted", "rejected", "not-admitted"]

_YES = "yes|y|true|t|x|✓|✔|☑|✅|ja|oui|si|sí|sì|sim|tak|да|是|wahr|vrai|verdadero|waar"
_NO = "no|n|false|f|✗|✘|☐|❌|nein|non|não|nao|nee|nej|nie|нет|否|falsch|faux|falso|onwaar"
_ENROLLED = "enrolled|enroled|attending|attended|matriculated|committed|deposited"
_ANSWERS = {
    **dict.fromkeys(_YES.split("|"), True),
    **dict.fromkeys(_NO.split("|"), False),
}
_ENROLMENTS = {
    **dict.fromkeys(_ENROLLED.split("|"), True),
    **{f"not {word}": False for word in _ENROLLED.split("|")},
    **dict.fromkeys(("declined", "did not enroll", "did not enrol", "undecided"), False),
}

_WAITLIST = r"(?:wl|wait ?list(?:ed)?|waiting list)"
# Words that say when or how, and not what.
_ASIDES = re.compile(
    r"\b(?:ed ?(?:1|2|i|ii)?|ea|rea|scea|rd|early(?: action| decision)?|regular(?: decision)?|"
    rf"rolling|with (?:a )?(?:scholarship|honors|aid)|(?:off|from) (?:the )?{_WAITLIST})\b"
)
_STEPS = {
    "unsaid": r"not (?:admitted|accepted|offered)|no offer",
    "rejected": r"rejected|reject|rejection|denied|deny|denial",
    "withdrawn": r"withdrawn|withdrew|withdraw|withdrawal",
    "admitted": rf"admitted|admit|accepted|accept|acceptance|offered|offer|{_ENROLLED}",
    "waiting": rf"{_WAITLIST}|deferred|defer|pending|applied|incomplete|no decision",
}
_STEP = re.compile("|".join(rf"\b(?P<{name}>{words})\b" for name, words in _STEPS.items()))


def plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def answer(text: str) -> bool | None:
    if digit := re.fullmatch(r"([01])(?:[.,]0{0,2}|\.0{4,})?(?:e[+-]?0+)?", plain(text)):
        return digit[1] == "1"
    return _ANSWERS.get(plain(text))


def enrolment(text: str) -> bool | None:
    text = plain(text).rstrip(".!")
    return _ENROLMENTS.get(text, answer(text))


def _words(text: str) -> str:
    return _ASIDES.sub(" ", plain(re.sub(r"[-_,;:/>→().!+&]|\b(?:then|and)\b", " ", text.lower())))


def meaning(text: str) -> Meaning | None:
    """How an application ended. None unless every word of it is understood.

    A plain "no" is not a rejection: the student may be waiting, or have withdrawn.
    """
    if (said := answer(text)) is not None:
        return "admitted" if said else "not-admitted"
    words = _words(text)
    steps = [match.lastgroup for match in _STEP.finditer(words)]
    if not steps or _STEP.sub("", words).strip():
        return None
    if "admitted" not in steps:
        return "rejected" if steps[-1] == "rejected" else "not-admitted"
    # "Accepted, waitlist" may be a place on the list, and "waitlist offer" certainly is.
    unclear = {"unsaid", "rejected", "withdrawn"} & set(steps) or steps[-1] != "admitted"
    return None if unclear or re.search(rf"{_WAITLIST} offer", words) else "admitted"


def guess(text: str) -> Meaning:
    """What to suggest for a decision that is not understood. It is never acted on."""
    words = _words(text)
    steps = [match.lastgroup for match in _STEP.finditer(words)]
    if re.search(rf"\b(?:not|no|rescinded|revoked)\b|{_WAITLIST} offer", words):
        return "not-admitted"
    if steps[-1:] == ["rejected"]:
        return "rejected"
    return "admitted" if "admitted" in steps and steps[-1] != "waiting" else "not-admitted"
