"""Ranking and keeping a what-if scenario."""

from pathlib import Path
from typing import Any

from footvote.api import load
from footvote.strategy.scenario import Scenario, whatif
from footvote.tasks.publishing import table_artifact
from footvote.tasks.step import step
from footvote.warehouse.scenarios import save_scenario


@step("rank-scenario")
def rank_scenario(warehouse: Path | None, version: int | None, changes: dict[str, Any]) -> Scenario:
    """Edit the version's inputs, and estimate again."""
    scenario = whatif(load(warehouse, version), **changes)
    rows = scenario.table[["rank", "rank_before", "name", "score", "score_before"]]
    table_artifact("footvote-scenario", "The top of the scenario", rows)
    return scenario


@step("save-scenario")
def save(warehouse: Path | None, name: str, scenario: Scenario) -> None:
    """Keep it in the scenarios table."""
    save_scenario(warehouse or "", name, scenario)
