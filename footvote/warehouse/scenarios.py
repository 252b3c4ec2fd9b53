"""Keeping a scenario in the warehouse that its ranking came from."""

import os

from footvote.strategy.scenario import Scenario
from footvote.warehouse.layout import locate
from footvote.warehouse.publish import add_scenario
from footvote.warehouse.writer import Transaction, writing


def save_scenario(warehouse: str | os.PathLike[str], name: str, scenario: Scenario) -> bool:
    """Returns whether it took the place of a scenario of the same name."""
    with writing(locate(warehouse), purpose="a saved scenario") as opened:
        transaction = Transaction(opened)
        replaced = add_scenario(
            transaction, name, scenario.changes, scenario.before, scenario.after
        )
        transaction.commit()
    return replaced
