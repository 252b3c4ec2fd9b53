"""The typed parameters that Prefect shows and validates. Each key is a flag of the command."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeAlias, cast

from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from footvote.core.options import Options
from footvote.core.read_options import ReadOptions
from footvote.core.settings import Settings

_NO_OTHER_KEYS = with_config(ConfigDict(extra="forbid"))


def _changes_to(options: type[Options], name: str, doc: str) -> Any:
    keys: dict[str, Any] = {
        key: Annotated[option.values.given | Literal["none"], Field(description=option.help)]
        for key, option in options.declared().items()
    }
    made = cast("Any", TypedDict)(name, keys, total=False)
    made.__doc__ = doc
    return _NO_OTHER_KEYS(made)


if TYPE_CHECKING:
    SettingsChanges: TypeAlias = dict[str, Any]
    ReadingChanges: TypeAlias = dict[str, Any]
else:
    SettingsChanges = _changes_to(
        Settings, "SettingsChanges", "Settings to change. The word `none` clears one."
    )
    ReadingChanges = _changes_to(
        ReadOptions, "ReadingChanges", "How to read new files. The word `none` clears an option."
    )


@_NO_OTHER_KEYS
class ScenarioChanges(TypedDict, total=False):
    """New figures by name. A key of `shares` is `A,B`, and its value the share who choose A."""

    yields: dict[str, float | str]
    admitted: dict[str, float]
    enrolled: dict[str, float]
    shares: dict[str, float | str]
    drop: list[str]
