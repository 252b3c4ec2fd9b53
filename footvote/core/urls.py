"""URLs, and the form in which they may be shown and stored."""

import hashlib
import os
import re

_URL = re.compile(r"(?P<scheme>[a-z][a-z0-9+]+)://(?P<rest>.*)", re.I | re.S)
# Query keys that sign a request. They change from one run to the next, and the file does not.
_SIGNING = re.compile(
    r"x-(amz|goog)-.*|.*(signature|token|secret|password|credential|key(-?pair-?)?(id)?|auth)"
    r"|expires|policy|sig|s[etvpr]",
    re.I,
)


def is_remote(name: str | os.PathLike[str]) -> bool:
    return isinstance(name, str) and _URL.fullmatch(name) is not None


def public_name(name: str | os.PathLike[str]) -> str:
    """A URL without its user, password and query; a path as it is.

    A query may pick the data (`?year=2025`) or hold a secret under any name, so what is left of
    it once the signature is gone stands as a short hash.
    """
    if not (found := _URL.fullmatch(name := os.fspath(name))):
        return name
    scheme, rest = found["scheme"].lower(), found["rest"]
    # A password may hold a slash or a question mark that nobody escaped.
    rest = re.sub(r"^(?:[^/?#]*|[^/?#:]*:(?!\d+[/?#]).*)@", "", rest, flags=re.S)
    if scheme == "s3":
        return f"s3://{rest}"
    place, _, query = rest.partition("#")[0].partition("?")
    picks = sorted(p for p in query.split("&") if p and not _SIGNING.fullmatch(p.partition("=")[0]))
    digest = hashlib.sha256("&".join(picks).encode(errors="replace")).hexdigest()
    return f"{scheme}://{place}" + f"#query-{digest[:8]}" * bool(picks)
