"""An explanation on one screen."""

import dataclasses
import math
from typing import Any

import pandas as pd

from footvote.api import Ranking
from footvote.core.notes import plural
from footvote.kinds import Field
from footvote.strategy.explain import Explanation, Overtake
from footvote.strategy.lookup import has_admissions
from footvote_cli.options import Format
from footvote_cli.output import show_json, show_notes, show_rows
from footvote_cli.ranking_table import beside_hubs, warn_of_hubs
from footvote_cli.ranking_views import columns, count_text, score_text, show_record
from footvote_cli.strategy_tables import line, records

# The links table lists whoever is among this many best in any of its columns.
_LEADERS = 4
_PARTNERS = 3
_RIVALS = 3


def explanation(found: Explanation, ranking: Ranking, form: Format) -> None:
    warn_of_hubs(found.notes)
    if form == "json":
        show_json(
            {
                **found.summary,
                "steps": found.steps,
                "overtake": found.overtake and dataclasses.asdict(found.overtake),
                "links": records(found.links),
                "partners": records(found.partners),
                "record": records(found.record),
                "carried_by": records(found.carried_by),
            }
        )
    elif form == "csv":
        partners = found.partners.drop(columns="source").rename(columns={"target": "name"})
        record = found.record.rename(columns={"rival": "name"})
        show_rows(found.links.merge(partners, "left", "name").merge(record, "left", "name"), form)
    else:
        _heading(found, ranking)
        # For a hub, the record is what the data does support.
        is_hub = found.name in ranking.model.hubs
        show_record(found.record, "Record against", None if is_hub else _RIVALS)
        if len(found.record):
            line("")
        _links(found, ranking)
        _partners(found, ranking.field)
        line("")
    for sentence in _levers(found, ranking.field) if form != "json" else ():
        line(sentence, form=form)
    show_notes(beside_hubs(found.notes))


def effects(rows: pd.DataFrame, ranking: Ranking, source: str, target: str, form: Format) -> None:
    warn_of_hubs(ranking.model.notes)
    if form != "table":
        show_rows(rows, form)
        return
    source, target = ranking.inputs.find(source), ranking.inputs.find(target)
    line(f"If {source} sends 1% more to {target}, and less to the rest:")
    name = ranking.field.one.capitalize()
    columns({name: list(rows["name"]), "Score": list(map(_percent, rows["elasticity"]))}, name)


def _percent(elasticity: float) -> str:
    """Signed, to two digits at least."""
    size = abs(elasticity)
    if size < 1e-9:
        return "0%"
    return f"{elasticity:+.{max(2, 1 - math.floor(math.log10(size)))}f}%"


def _heading(found: Explanation, ranking: Ranking) -> None:
    row, field = found.summary, ranking.field
    rank, score = (
        f"Rank {row['rank']} of {len(ranking.table):,}",
        f"score {score_text(row['score'])}",
    )
    if row["score_low"] is not None:
        ends = sorted({row["rank_low"], row["rank_high"]})
        rank += f" (95%: {'–'.join(map(str, ends))})"
        score += f" ({score_text(row['score_low'])}–{score_text(row['score_high'])})"
    line(found.name + (f" [{row['flags']}]" if row["flags"] else ""), "bold")
    line(f"{rank}, {score}, {field.stay} {row['stay']:.1%}")
    if len(found.carried_by):
        line(_rests_on(found, ranking.settings.estimator == "pooled"))
    line("")


def _rests_on(found: Explanation, pooled: bool) -> str:
    row, carriers = found.summary, found.carried_by
    wins = [
        f"{count_text(count) if count else 'an assumed half'} over {rival}"
        for rival, count in zip(carriers["rival"], carriers["count"], strict=True)
    ]
    text = f"{carriers['share'].sum():.0%} of what it draws{' before pooling' * pooled} comes from"
    text += f" these wins: {'; '.join(wins)}."
    if row["effective_wins"] is None:
        return text
    return f"Wins {count_text(row['wins'])}, effective {count_text(row['effective_wins'])}. {text}"


def _links(found: Explanation, ranking: Ranking) -> None:
    links, name = found.links, ranking.field.one.capitalize()
    others = links[links["name"] != found.name]
    shares = ("draws_from", "loses_to", "view", "draws_from_in_steps")
    leaders = {n for c in shares for n in others[others[c] > 0].nlargest(_LEADERS, c)["name"]}
    shown = links[links["name"].isin({found.name, *leaders})]
    draws, loses, view, later = ([f"{v:.1%}" if v else "" for v in shown[c]] for c in shares)
    steps = plural(found.steps, "step")
    columns(
        {
            name: list(shown["name"]),
            "Draws": draws,
            steps: later,
            "Loses": loses,
            "Own view": [
                f"{share} #{place:<2}" if share else ""
                for share, place in zip(view, shown["view_rank"], strict=True)
            ],
        },
        name,
    )
    admits = has_admissions(ranking.inputs)
    line(
        f"Draws: the share of its authority from others that comes from there. {steps}: the share "
        f"of its score that was there {steps} back. Loses: where "
        f"{'the admits who decline it go' if admits else 'its losses go'}. Own view: the ranking "
        f"as {'its admits see' if admits else 'it sees'} it, which is its row of P.",
        "dim",
    )


def _partners(found: Explanation, field: Field) -> None:
    rows = found.partners
    best = rows[rows["is_partner"].fillna(False)].head(_PARTNERS)
    worst = rows[rows["source_elasticity"] < -1e-9].tail(_PARTNERS)[::-1]
    shown: list[Any] = [*best.itertuples(), *worst.itertuples()]
    if not shown:
        return
    line("")
    name = "Sending 1% more to"
    columns(
        {
            name: [row.target for row in shown],
            "": ["partner" if row.is_partner else "competitor" for row in shown],
            "Its score": [_percent(row.source_elasticity) for row in shown],
            "Theirs": [_percent(row.target_elasticity) for row in shown],
        },
        name,
        "",
    )
    if best.empty:
        line(f"It has no partner: no {field.one} gives back more than the rest.", "dim")


def _levers(found: Explanation, field: Field) -> list[str]:
    row, sentences = found.summary, []
    if row["own_elasticity"]:
        # Near 100%, a whole percent more is far outside what a derivative describes.
        step = f" ({row['stay']:.2%} to {row['stay'] * 1.01:.2%})" if row["stay"] < 0.9 else ""
        sentences.append(
            f"At the margin, 1% more {field.stay}{step} is worth "
            f"{_percent(row['own_elasticity'])} to its score and "
            f"{_percent(row['cross_elasticity'])} to the others'."
        )
    if found.overtake:
        sentences.append(_overtake(found.overtake, row["stay"], field))
    return sentences


def _overtake(level: Overtake, now: float, field: Field) -> str:
    if level.stay is None and level.ahead:
        return f"It is already ahead of {level.rival}, and would be at any {field.stay}."
    if level.stay is None:
        return f"No {field.stay} would do: to catch {level.rival}, it could not lose even one."
    figure = f"its {field.stay} is {level.stay:.2%}"
    if level.ahead:
        return f"It is already ahead of {level.rival}, and stays ahead until {figure}."
    how = f": the same class from {level.admitted:,.0f} admits" if level.admitted else ""
    return f"It draws level with {level.rival} when {figure} (now {now:.2%}){how}."
