"""The method's flow chart. It is laid out by paper.css."""

from dash import html

from eld_core.studies.paper.walkthrough import Stage
from eld_ui.widgets.controls import attributes

# Each box's stage, class, text, and the word on the arrow that leaves it downwards.
_BOXES: list[tuple[Stage, str, str, str | None]] = [
    ("start", "end", "Start at any dispatch that meets the demand", ""),
    ("descend", "", "Descend on the cost to a local minimum x*, which costs f*", ""),
    ("build", "", "Build a filled function with its peak at x*", ""),
    ("walk", "", "Set off from x* in a new direction, and walk downhill on the filled function", ""),
    ("cheaper", "question", "Was any point cheaper than f*?", "no"),
    ("again", "question", "Any direction or setting left to try?", "no"),
    ("stop", "end", "Stop: x* is the answer", None),
]
# Each loop's side, its first and last row, and how a screen reader hears it.
_LOOPS = [("left", 2, 5, "descend from that point"), ("right", 4, 6, "walk again")]


def flow_chart(current: Stage) -> list[html.Div]:
    parts = []
    for row, (stage, kind, text, onward) in enumerate(_BOXES, 1):
        arrow = None if onward is None else html.Span(onward, className="arrow")
        marked = attributes(aria_current="step") if stage == current else {}
        parts.append(html.Div([text, arrow], className=f"box {kind}", style={"gridRow": row}, **marked))
        for side, first, last, target in _LOOPS:
            if last == row:
                words = [html.Span("yes"), html.Small(f": {target}", className="unseen")]
                parts.append(
                    html.Div(words, className=f"loop {side}", style={"gridRow": f"{first} / {last + 1}"})
                )
    return parts
