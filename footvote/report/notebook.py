"""A ranking in a notebook."""

from html import escape
from textwrap import wrap
from typing import Any

from footvote.core.notes import plural
from footvote.report.words import TIERS
from footvote.scoring.flags import flagged
from footvote.scoring.result import Result

_SHOWN = "rank name score score_low score_high rank_low rank_high tier stay effective_wins flags"
_MORE = ("segments", "selectivity", "applicants", "coefficients", "left_out")
# A dollar sign in a name would otherwise start a formula.
_NO_MATH = "mathjax_ignore tex2jax_ignore"
# The warnings that go wherever a picture of the scores goes.
_ON_PLOT = ("hub", "sample")


def as_html(ranking: Result) -> str:
    rows = ranking.table[_SHOWN.split()].dropna(axis=1, how="all")
    table = rows.to_html(
        index=False,
        max_rows=60,
        float_format="{:.4g}".format,
        formatters={"effective_wins": "{:,.1f}".format},
        classes=_NO_MATH,
    )
    warnings = [note for note in ranking.notes if note.level == "warning"]
    first = [f"<strong>{escape(str(note))}</strong>" for note in warnings if note.topic == "hub"]
    lines = [str(note) for note in warnings if note.topic != "hub"]
    if "tier" in rows:
        lines.append(TIERS)
    if left_out := len(ranking.unranked):
        lines.append(
            f"Left out: {plural(left_out, ranking.field.one, ranking.field.many)}. See .unranked."
        )
    if more := [f".{name}" for name in _MORE if len(ranking.frame(name))]:
        lines.append(f"See also {', '.join(more)}.")
    return _paragraphs(first) + table + _paragraphs([escape(line) for line in lines])


def _paragraphs(markup: list[str]) -> str:
    return "".join(f'<p class="{_NO_MATH}">{line}</p>' for line in markup)


def plot(ranking: Result, top: int) -> Any:
    import plotly.graph_objects as go

    rows = ranking.table.head(top)
    hubs = flagged(rows, "hub")
    names = [escape(name, quote=False) + " (hub)" * (name in hubs) for name in rows["name"]]
    notes = [str(note) for note in ranking.notes if note.topic in _ON_PLOT]
    caution = [escape(line, quote=False) for note in notes for line in wrap(note, 90)]
    places = list(range(len(rows)))
    has_intervals = rows["score_low"].notna().any()
    spread = {
        "array": rows["score_high"] - rows["score"],
        "arrayminus": rows["score"] - rows["score_low"],
    }
    dots = go.Scatter(
        x=rows["score"],
        y=places,
        mode="markers",
        marker={"color": "#175a8f", "size": 8},
        error_x=spread | {"color": "#a9c8e1", "thickness": 5, "width": 0}
        if has_intervals
        else None,
        hovertext=names,
        hovertemplate="%{hovertext}: %{x:.3g}<extra></extra>",
    )
    return go.Figure(dots).update_layout(
        template="plotly_white",
        title={"text": "<br>".join(caution), "font_size": 12},
        title_y=1,
        title_yanchor="top",
        title_pad_t=20,
        height=110 + 22 * len(rows) + 18 * len(caution),
        margin={"t": 20 + 18 * len(caution), "b": 50},
        xaxis={
            "type": "log",
            "title": "Score" + (" with its 95% interval" if has_intervals else ""),
        },
        yaxis={"tickvals": places, "ticktext": names, "autorange": "reversed", "zeroline": False},
    )
