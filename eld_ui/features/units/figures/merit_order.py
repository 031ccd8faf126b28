"""The supply staircase against the demand."""

from collections.abc import Iterable

import numpy as np

from eld_core.model.case import Case
from eld_core.studies.units.curves import drawn_up_to
from eld_core.studies.units.merit_order import Market
from eld_ui.figures import theme
from eld_ui.figures.text import megawatts, plain, price, short_name
from eld_ui.figures.theme import Figure, Trace

_MOST_IN_LEGEND = 12
_MOST_PRICED = 10
_MOST_BLOCKS = 4000


def _bars(name: str, colour: str, blocks: Iterable[Iterable[float]], **style: object) -> Trace:
    """Each block is its left end, its width and its price."""
    left, width, height = np.reshape(list(blocks), (-1, 3)).T.tolist()
    marker = {"color": colour, "line": {"width": 0}} | style
    return {
        "type": "bar",
        "name": name,
        "x": left,
        "width": width,
        "y": height,
        "offset": 0,
        "marker": marker,
    }


def _offer_label(middle: float, offer: float, *, is_low: bool) -> dict[str, object]:
    """Inside its step, if that is high enough."""
    place = {"yanchor": "bottom", "yshift": 3} if is_low else {"yanchor": "top", "yshift": -3}
    return {"text": f"{offer:.4g}", "x": middle, "y": offer} | place


def staircase_figure(case: Case, market: Market) -> Figure:
    floor, wanted = float(market.floors.sum()), float(market.outputs.sum())
    rows, widths, prices = np.array(market.offers).T
    blocks = np.column_stack([floor + np.cumsum(widths) - widths, widths, prices])
    most = sum(drawn_up_to(case.units[int(row)], wanted) for row in set(rows))
    right = min(floor + widths.sum(), max(most, 1.2 * wanted))
    hover = {"hovertemplate": "%{y:.3f}"}
    traces = [
        _bars(short_name(case.names[row]), theme.series_colour(row), blocks[rows == row]) | hover
        for row in dict.fromkeys(rows.astype(int).tolist())
    ]
    is_free = np.abs(prices) < 0.01 * np.abs(prices).max()
    traces += [  # a bar of no height would not be seen
        theme.line("", theme.series_colour(int(row)), 6, x=[left, left + width], y=[0, 0], showlegend=False)
        for row, (left, width, _) in zip(rows[is_free], blocks[is_free], strict=True)
    ][:_MOST_IN_LEGEND]
    if len(blocks) > _MOST_BLOCKS:  # far thinner than a pixel, and slow to draw
        few = blocks[:: len(blocks) // _MOST_BLOCKS + 1]
        traces = [
            theme.line("Offers", theme.ACCENT, 2, x=few[:, 0].tolist(), y=few[:, 2].tolist(), fill="tozeroy")
        ]
    if floor > 0:
        least = _bars(
            "Least outputs, at any price", theme.LINE, [(0, floor, market.price)], pattern={"shape": "/"}
        )
        traces.insert(0, least | {"hoverinfo": "name"})
    label = {"showarrow": False, "bgcolor": theme.PAPER, "font": {"size": 12, "weight": 650}}
    words = [
        {"text": f"Price {price(market.price, plain(case.currency))}", "x": 0, "y": market.price}
        | {"xanchor": "left", "yanchor": "bottom", "yshift": 2},
        {"text": f"Demand{' and loss' * bool(case.counted_loss)} {megawatts(wanted, 0)}", "x": wanted, "y": 1}
        | {"yref": "paper", "xanchor": "right", "yanchor": "top", "xshift": -3},
    ]
    words += [
        _offer_label(left + width / 2, offer, is_low=offer < 0.2 * market.price)
        for left, width, offer in blocks.tolist()
        if len(blocks) <= _MOST_PRICED and left < right and width > 0.05 * right
    ]
    # Past a valve point a sliver of MW can be very dear, and would flatten all the rest.
    top = max(market.price, prices[blocks[:, 0] < 0.99 * right].max(initial=0), 1e-3)
    reach = [min(0.0, 1.1 * prices.min()), 1.25 * top]
    return theme.figure(
        traces,
        xaxis=theme.axis("All units together, MW", range=[0, 1.01 * right], showgrid=False),
        yaxis=theme.axis(f"Offer, {plain(case.currency)}/MWh", range=reach),
        shapes=[
            theme.rule("x", wanted, theme.INK, 2, "solid"),
            theme.rule("y", market.price, theme.INK, 1.5),
        ],
        annotations=[label | each for each in words],
        barmode="overlay",
        showlegend=len(case.units) <= _MOST_IN_LEGEND,
    )
