"""Where long steps report how far they are."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class Progress:
    """Shows nothing. The command's subclass draws a bar."""

    def step(self, name: str, total: int | None = None) -> None:
        """A new step begins, of `total` units if that is known."""

    def advance(self, units: int) -> None:
        """Some units of the step are done."""

    def tell(self, text: str) -> None:
        """Something that should be said now, not with the notes at the end."""


# A flow's parameters must be plain data, so the display travels beside them.
_current: ContextVar[Progress | None] = ContextVar("progress", default=None)


def current() -> Progress:
    return _current.get() or Progress()


@contextmanager
def shown_on(display: Progress) -> Iterator[None]:
    token = _current.set(display)
    try:
        yield
    finally:
        _current.reset(token)
