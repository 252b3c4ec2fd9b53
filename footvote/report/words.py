"""The sentences that depend on the figures, in the words of their field."""

import pandas as pd

from footvote.core.notes import plural
from footvote.kinds import Field
from footvote.scoring.flags import flagged
from footvote.scoring.result import Result

# How `footvote simulate` names its colleges.
_SIMULATED = "Simulated College "
# One win, several, and how the loser follows: "3 citations from X".
_WINS = {
    "colleges": ("choice", "choices", "over"),
    "citations": ("citation", "citations", "from"),
    "ballots": ("approval", "approvals", "over"),
}
_DECKS = {
    "games": "Each loss passes some of a team's authority to the winner. A team scores high when "
    "it seldom loses, and when it beats teams that score high themselves.",
    "citations": "Each citation passes some of a journal's authority to the one that it cites. A "
    "journal scores high when it is cited by journals that score high themselves, and cites "
    "little but itself.",
    "trade": "What a country imports passes some of its authority to the exporter. A country "
    "scores high when it buys at home, and when it sells to countries that score high themselves.",
    "ballots": "A ballot that passes over a candidate hands some of that candidate's authority to "
    "those that it approves. A candidate scores high when widely approved, and when preferred to "
    "others who score high themselves.",
}
_PLAIN_DECK = (
    "Each alternative passes some of its authority to those that are chosen over it. Those that "
    "score highest keep much of their own, and win it from others that score high."
)
# An example of tiers should be in sight, and near enough to even odds to make the point.
_EXAMPLE_ROWS, _EXAMPLE_CHANCE = 30, 0.9

TIERS = "No member of a tier clearly outranks another, but the edge of a tier need not be a gap."


def nouns(field: Field) -> dict[str, str]:
    win, wins, over = _WINS.get(field.name, ("win", "wins", "over"))
    return {"one": field.one, "stay": field.stay, "win": win, "wins": wins, "over": over}


def is_simulated(table: pd.DataFrame) -> bool:
    return bool(table["name"].str.startswith(_SIMULATED).all())


def headline(table: pd.DataFrame) -> str:
    """It claims a winner only if the data does, and a hub's lead is no such claim."""
    leaders = table[table["rank_low"].fillna(table["rank"]).eq(1) | table["rank"].eq(1)]
    if hubs := flagged(leaders, "hub"):
        return f"This data centres on {' and '.join(hubs)}, so it cannot say who is first"
    names = list(leaders["name"])
    doubt = " on thin evidence" * bool(leaders["flags"].iloc[0])
    if len(names) == 1:
        return f"{names[0]} ranks first" + (doubt and f",{doubt}")
    if len(names) == 2:
        return f"{names[0]} and {names[1]} cannot be told apart at the top"
    return f"{names[0]} leads{doubt}, but {len(names) - 1:,} others could be first"


def deck(result: Result) -> str:
    if result.field.name != "colleges":
        return _DECKS.get(result.field.name, _PLAIN_DECK)
    choice = "simulated choice" if is_simulated(result.table) else "choice"
    return (
        "Students with several offers vote with their feet. A college scores high when its "
        "admits stay, and when it wins students from colleges that score high themselves. "
        f"This ranking rests on {plural(result.table['wins'].sum(), choice)} of one "
        "college over another."
    )


def close_call(table: pd.DataFrame, above_next: list[float | None]) -> str:
    """The neighbours in different tiers who are hardest to tell apart, if any are."""
    rows = table.head(_EXAMPLE_ROWS).to_dict("records")
    edges = [
        (abs(chance - 0.5), k)
        for k, chance in enumerate(above_next[: len(rows) - 1])
        if chance is not None and chance < _EXAMPLE_CHANCE
        if rows[k]["tier"] != rows[k + 1]["tier"]
    ]
    if not edges:
        return ""
    k = min(edges)[1]
    upper, lower = (
        f"{row['name']} (ranks {row['rank_low']} to {row['rank_high']})" for row in rows[k : k + 2]
    )
    return (
        f"{upper} and {lower} stand in different tiers, yet the chance that the first is ahead "
        f"is only {above_next[k]:.0%}."
    )
