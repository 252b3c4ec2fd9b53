"""The what-if flow: rank again with changes, and publish no version."""

from pathlib import Path
from typing import Any

from footvote.flows.parameters import ScenarioChanges
from footvote.tasks.flow import flow
from footvote.tasks.scenario import rank_scenario, save


@flow("whatif")
def whatif(
    changes: ScenarioChanges,
    save_as: str | None = None,
    warehouse: Path | None = None,
    version: int | None = None,
) -> list[dict[str, Any]]:
    """Rank a scenario, and return its rows beside those of the version that it starts from.

    Args:
        changes: The figures to change, and the names to drop.
        save_as: A name under which to keep it in the scenarios table.
        warehouse: The warehouse's folder. By default FOOTVOTE_WAREHOUSE, else warehouse.
        version: The version to start from. By default the current one.
    """
    scenario = rank_scenario(warehouse, version, dict(changes))
    if save_as is not None:
        save(warehouse, save_as, scenario)
    return scenario.table.to_dict("records")  # type: ignore[return-value]
