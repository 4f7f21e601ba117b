"""The plot of the MCB test. The command line uses it too, so it imports nothing of Django."""

from collections.abc import Mapping
from html import escape
from textwrap import wrap

import plotly.graph_objects as go

from forecasting.evaluation.mcb import Ranks

# Longer labels would leave no room for the plot on a phone.
LABEL_WIDTH = 22
LINE_HEIGHT = 16
# Colour and symbol, by whether the method is significantly worse than the best.
MARKERS = {False: ("#1b6b4a", "circle"), True: ("#a8431f", "x")}


def mcb_figure(
    test: Ranks, *, names: Mapping[str, str], title: str, axis: str, as_good: str, worse: str
) -> go.Figure:
    """Mean ranks with their intervals, best on top, over the best method's band.

    `names` gives the rows' labels; a row that it lacks keeps its own name. The last two texts are the legend.
    """
    half, ranks = test["critical_distance"] / 2, test["ranks"]
    lines = [
        wrap(names.get(rank["name"], rank["name"]), LABEL_WIDTH, break_on_hyphens=False) for rank in ranks
    ]
    labels = ["<br>".join(map(_text, label)) for label in lines]
    figure = go.Figure()
    for is_worse, legend in ((False, as_good), (True, worse)):
        rows = [row for row, rank in enumerate(ranks) if rank["worse_than_best"] == is_worse]
        colour, symbol = MARKERS[is_worse]
        figure.add_scatter(
            x=[ranks[row]["mean_rank"] for row in rows],
            y=[labels[row] for row in rows],
            error_x={"type": "constant", "value": half, "color": colour},
            mode="markers",
            marker={"color": colour, "symbol": symbol, "size": 9},
            name=_text(legend),
            hovertemplate="%{y}: %{x:.2f}<extra></extra>",
        )
    best = ranks[0]["mean_rank"]
    figure.add_vrect(
        x0=best - half, x1=best + half, fillcolor="#888", opacity=0.2, line_width=0, layer="below"
    )
    figure.update_layout(
        template="none",
        title={"text": _text(title)},
        height=170 + (8 + LINE_HEIGHT * max(map(len, lines))) * len(ranks),
        margin={"l": 10, "r": 10, "t": 50 if title else 10, "b": 10},
        xaxis={"title": {"text": _text(axis)}, "automargin": True, "zeroline": False},
        yaxis={"type": "category", "categoryarray": labels[::-1], "automargin": True},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom"},
    )
    return figure


def _text(text: str) -> str:
    """Plotly reads a subset of HTML in labels."""
    return escape(text, quote=False)
