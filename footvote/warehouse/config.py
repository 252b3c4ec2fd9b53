"""`footvote.toml`: what a warehouse remembers, and what its owner sets."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from footvote.core.errors import UsageError
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings
from footvote.ingest.filing import Inbox
from footvote.warehouse import disk, layout

_HEADER = """\
# A bare `footvote refresh` repeats what is here. A flag changes its line; so may you.
#
# To export after each change of version, put a line like this above the first [section]:
#   export = ["results.duckdb", "postgresql://dashboard@db.example.org/analytics"]
#
# The checks across snapshots take thresholds like this one (a fraction, or false for never):
#   [checks.survey_shrank]
#   warn = 0.05
#   block = 0.5
"""


@dataclass(frozen=True)
class Threshold:
    """The sizes of change that warn and that block. None means never."""

    warn: float | None
    block: float | None


DEFAULT_THRESHOLDS = {
    "row_collapse": Threshold(0.3, 0.5),
    "yield_jump": Threshold(0.15, 0.35),
    "survey_shrank": Threshold(0.05, 0.5),
    "unknown_names": Threshold(0.05, 0.25),
    "reused_ids": Threshold(0.2, 0.5),
    "ranking_shift": Threshold(0.1, 0.3),
}


@dataclass(frozen=True)
class Config:
    settings: Settings = field(default_factory=Settings)
    reading: ReadOptions = field(default_factory=ReadOptions)
    inbox: Inbox = field(default_factory=Inbox)
    report: bool = False
    # Where to export after each change of version.
    export: tuple[str, ...] = ()
    # How many seconds a writer waits for another to finish.
    lock_timeout: float = 3600
    # Only the thresholds that the owner has set.
    checks: Mapping[str, Mapping[str, float | None]] = field(default_factory=dict)

    def threshold(self, check: str) -> Threshold:
        return dataclasses.replace(DEFAULT_THRESHOLDS[check], **self.checks.get(check, {}))


def read_config(root: Path) -> Config:
    path = root / layout.CONFIG
    if not path.is_file():
        return Config()
    try:
        content = tomlkit.parse(path.read_text(encoding="utf-8-sig")).unwrap()
        _only(content, {f.name for f in dataclasses.fields(Config)}, "the file")
        inbox = _only(content.get("inbox", {}), {"folders", "source", "append"}, "[inbox]")
        return Config(
            settings=Settings().updated(content.get("settings", {})),
            reading=ReadOptions().updated(content.get("reading", {})),
            inbox=Inbox(_places(inbox, "folders"), inbox.get("source"), _switch(inbox, "append")),
            report=_switch(content, "report"),
            export=_places(content, "export"),
            lock_timeout=_seconds(content.get("lock_timeout", Config.lock_timeout)),
            checks=_thresholds(content.get("checks", {})),
        )
    except (TOMLKitError, UnicodeDecodeError, UsageError, TypeError, AttributeError) as error:
        raise UsageError(f"{path} cannot be used: {error} Correct that line.") from None


def write_config(root: Path, config: Config) -> None:
    """Update the remembered values, keeping the owner's comments and thresholds."""
    path = root / layout.CONFIG
    before = path.read_text(encoding="utf-8-sig") if path.is_file() else None
    document = tomlkit.parse(_HEADER if before is None else before)
    if config.report or "report" in document:
        document["report"] = config.report
    sections: dict[str, dict[str, Any]] = {
        "settings": config.settings.plain(),
        "reading": {k: v for k, v in dataclasses.asdict(config.reading).items() if v},
        "inbox": {k: v for k, v in vars(config.inbox).items() if v},
    }
    for name, values in sections.items():
        if values or name in document:
            section = document.setdefault(name, tomlkit.table())
            for key in set(section) - set(values):
                del section[key]
            for key, value in values.items():
                value = list(value) if isinstance(value, tuple) else value
                if section.get(key) != value:
                    section[key] = value
    if (text := tomlkit.dumps(document)) != before:
        disk.replace_file(path, text.encode())


def _only(content: Mapping[str, Any], known: set[str], where: str) -> Mapping[str, Any]:
    if unknown := sorted(set(content) - known):
        raise UsageError(f"There is no {unknown[0]!r} in {where}. Use: {', '.join(sorted(known))}.")
    return content


def _switch(content: Mapping[str, Any], key: str) -> bool:
    if not isinstance(value := content.get(key, False), bool):
        raise UsageError(f"{key} must be true or false, not {value!r}.")
    return value


def _places(content: Mapping[str, Any], key: str) -> tuple[str, ...]:
    value = content.get(key, [])
    places = value if isinstance(value, list) else [value]
    if not all(isinstance(place, str) and place.strip() for place in places):
        # The value is not shown, since a URL may hold a password.
        raise UsageError(f"{key} must be a path or a URL in quotes, or a list of them.")
    return tuple(places)


def _seconds(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not value >= 0:
        raise UsageError(f"lock_timeout must be a number of seconds, not {value!r}.")
    return float(value)


def _thresholds(content: Mapping[str, Any]) -> dict[str, dict[str, float | None]]:
    found: dict[str, dict[str, float | None]] = {}
    for check, levels in _only(content, set(DEFAULT_THRESHOLDS), "[checks]").items():
        for level, value in _only(levels, {"warn", "block"}, f"[checks.{check}]").items():
            if value is True or not isinstance(value, int | float) or not 0 <= value <= 1:
                raise UsageError(f"{check}.{level} must be a fraction or false, not {value!r}.")
            found.setdefault(check, {})[level] = None if value is False else float(value)
    return found
