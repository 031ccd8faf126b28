"""Sentences on a network: which lines are full, what N-1 holds, and why a bus has its price."""

import math
from collections.abc import Sequence

import numpy as np

from eld_core.model.case import Case
from eld_core.model.numbers import quote
from eld_core.model.result import FullLine
from eld_core.model.schema import Network
from eld_core.studies.network.price_story import NextMegawatt, PriceStory
from eld_core.studies.network.snapshot import Snapshot
from eld_ui.figures.text import counted, fixed, money

_MOST_NAMED = 4
_SHOWN = 0.005  # less than this prints as 0.00
_SAME_SLOPE = 0.1  # relative: a curve bends this little within a MW


def congestion_words(network: Network, snapshot: Snapshot, cost_of_limits: float | None) -> str:
    """`cost_of_limits` is None unless it is proven."""
    names = network.line_names
    if full := [quote(names[each.line]) for each in snapshot.full_lines if each.outage is None]:
        return f"{_listed(full)} {'is' if len(full) == 1 else 'are'} full."
    if snapshot.full_lines:
        return "No line is full as it is."
    if (cost_of_limits or 0.0) >= _SHOWN:
        return "No line is full, yet the limits cost money: they rule out a cheaper pit."
    return "No line is full."


def security_words(network: Network, snapshot: Snapshot, skipped: Sequence[int]) -> str:
    if not network.secure:
        return ""
    names = network.line_names
    binding = [
        f"losing {quote(names[each.outage])} would fill {quote(names[each.line])}"
        for each in snapshot.full_lines
        if each.outage is not None
    ]
    words = f"N-1 binds: {_listed(binding)}." if binding else "N-1 holds, and no outage binds."
    if skipped:
        lines = _listed([quote(names[line]) for line in skipped])
        words += f" Skipped, as the loss would split the network: {lines}."
    return words


def price_words(story: PriceStory, network: Network, currency: str) -> list[str]:
    """The price, and then its parts, which add up to it."""
    if math.isnan(story.price):
        return ["It has no price: the slopes of the costs at this dispatch do not settle one."]
    opening = _margin_words(story, currency)
    if math.isnan(story.energy):
        return [opening]
    parts = [part for part in story.parts if abs(part.amount) >= _SHOWN]
    if not parts:
        why = "No full line adds to it" if story.parts else "No line is full"
        return [opening, f"{why}, so it is the price of energy alone."]
    named, rest = parts[:_MOST_NAMED], parts[_MOST_NAMED:]
    sentences = [
        opening,
        f"Energy is {fixed(story.energy)}: what a MW costs if all loads share it.",
    ]
    for full, amount in named:
        effect = (
            "adds {}, as load here strains it" if amount > 0 else "takes off {}, as load here relieves it"
        )
        sentences.append(f"{_limit_name(full, network)} {effect.format(fixed(abs(amount)))}.")
    if rest:
        total = fixed(sum(part.amount for part in rest))
        sentences.append(f"The part of {counted(len(rest), 'further full line')} is {total}.")
    return sentences


def _margin_words(story: PriceStory, currency: str) -> str:
    less, more = (f"{fixed(value)} {currency}/MWh" for value in (story.less, story.more))
    if math.isnan(story.more):
        return f"No more can be served here. One MW less saves {less}."
    if math.isnan(story.less):
        return f"One more MW here costs {more}. No less can be served."
    if story.more - story.less < _SHOWN:
        return f"One more MW here costs {more}."
    return f"One more MW here costs {more}, and one less saves {less}: the cost has a corner."


def _limit_name(full: FullLine, network: Network) -> str:
    names = network.line_names
    after = "" if full.outage is None else f", full if {quote(names[full.outage])} is lost,"
    return f"Line {quote(names[full.line])}{after}"


def move_words(found: NextMegawatt, price: float, case: Case) -> str:
    rows = [row for row in np.argsort(-np.abs(found.moves)).tolist() if abs(found.moves[row]) >= _SHOWN]
    names = case.names
    moves = [
        f"{names[row]} at bus {case.units[row].bus} {'rises' if found.moves[row] > 0 else 'falls'} "
        f"by {fixed(abs(found.moves[row]))} MW"
        for row in rows
    ]
    words = f"To serve it, {_listed(moves) or 'many units each move a little'}."
    if not math.isclose(found.cost, price, rel_tol=_SAME_SLOPE, abs_tol=2 * _SAME_SLOPE):
        cost = money(found.cost, case.currency)
        words += f" The whole MW costs {cost}, as the price holds only for a smaller step."
    return words


def _listed(items: Sequence[str]) -> str:
    shown = list(items)
    if len(shown) > _MOST_NAMED + 1:
        shown[_MOST_NAMED:] = [f"{len(shown) - _MOST_NAMED:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
