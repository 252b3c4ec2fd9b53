"""A ranking in a notebook."""

from html import escape
from typing import Any

from footvote.core.notes import plural
from footvote.scoring.result import Result

_SHOWN = "rank name score score_low score_high rank_low rank_high tier stay flags"


def as_html(ranking: Result) -> str:
    rows = ranking.table[_SHOWN.split()].dropna(axis=1, how="all")
    # A dollar sign in a name would otherwise start a formula.
    table = rows.to_html(
        index=False,
        max_rows=60,
        float_format="{:.4g}".format,
        classes="mathjax_ignore tex2jax_ignore",
    )
    lines = [str(note) for note in ranking.notes if note.level == "warning"]
    if left_out := len(ranking.unranked):
        lines.append(
            f"Left out: {plural(left_out, ranking.field.one, ranking.field.many)}. See .unranked."
        )
    return table + "".join(
        f'<p class="mathjax_ignore tex2jax_ignore">{escape(line)}</p>' for line in lines
    )


def plot(ranking: Result, top: int) -> Any:
    import plotly.graph_objects as go

    rows = ranking.table.head(top)
    names = [escape(name, quote=False) for name in rows["name"]]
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
        height=110 + 22 * len(rows),
        margin={"t": 20, "b": 50},
        xaxis={
            "type": "log",
            "title": "Score" + (" with its 95% interval" if has_intervals else ""),
        },
        yaxis={"tickvals": places, "ticktext": names, "autorange": "reversed", "zeroline": False},
    )
