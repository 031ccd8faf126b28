"""The quick choices of What if: their controls, and the day that each makes of the visitor's."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dash import Input, Output, callback, clientside_callback, dcc, html

from eld_core.formats.imported import listed
from eld_core.model import limits
from eld_core.model.case import Case
from eld_core.model.clock import DAY
from eld_core.model.errors import CaseError, Problem
from eld_core.model.numbers import quote, show
from eld_core.model.period_times import period_labels, times_of
from eld_core.studies.day import variants
from eld_core.studies.day.forecast import usual_unserved_price
from eld_core.studies.day.plants import plant_rows
from eld_core.studies.day.variants import day_of
from eld_ui.state.day_case import case_for_day
from eld_ui.widgets.controls import attributes, choices, field, segmented, select, text_box, typed_number
from eld_ui.widgets.view import case_input, open_case

KEY = "day-what-if"
_NOON = 12 * 60  # minutes
_LARGEST_PERCENT = 1000
_ADDED_SHARE = {"solar": 0.3, "battery": 0.1}  # of the peak demand

Values = Mapping[str, Any]  # by control, without the view's key


class Variant(NamedTuple):
    case: Case
    title: str  # follows "the day", as in "without its battery"
    notes: tuple[str, ...] = ()
    unserved_price: float | None = None  # is set where the planned commitment is to be kept


# An empty box stands for its placeholder.
_BOXES = {
    "demand": ("Demand, change in %", "+5"),
    "demand-error": ("Demand, error in %", "+5"),
    "wind-error": ("Wind and solar, error in %", "-20"),
    "renewable": ("Wind and solar, change in %", "+50"),
    "solar": ("Solar to add, MW at noon", ""),
    "battery": ("Battery to add, MW", ""),
    "price": ("Fuel price, change in %", "+20"),
    "ramp": ("Ramp limits, change in %", "+50"),
    "unserved-price": ("Price of an unserved MWh", ""),
}
_STORAGE_SIZES = {0: "Without it", 0.5: "Half the size", 2: "Twice the size"}


def _select(name: str, label: str, placeholder: str = "", **settings: Any) -> html.Div:
    return field(label, select(f"{KEY}-{name}", {}, placeholder=placeholder, **settings), "grow")


def _fields() -> dict[str, html.Div]:
    boxes = {
        name: field(label, text_box(f"{KEY}-{name}", placeholder=usual, debounce=0.6), "grow")
        for name, (label, usual) in _BOXES.items()
    }
    price = boxes.pop("unserved-price")
    return boxes | {
        "storage": field("Storage", select(f"{KEY}-storage", _STORAGE_SIZES, 0), "grow"),
        "units": _select("units", "Of the units", "All", multi=True, searchable=True),
        "plants": _select("plants", "Of the plants", "All", multi=True, searchable=True),
        "unserved-price": price,
        "unit": _select("unit", "Unit", searchable=True),
        "from": _select("from", "Out from", searchable=True),
        "back": _select("back", "Back at", "Not in this day", searchable=True, clearable=True),
        "pin": _select("pin", "Compare with", "The case as opened"),
    }


def _demand(case: Case, values: Values) -> Variant:
    factor, words, notes = _percent(values, "demand")
    return Variant(variants.with_demand(case, factor), f"with the demand {words}", notes)


def _solar(case: Case, values: Values) -> Variant:
    if variants.has_renewables(case):
        factor, words, notes = _percent(values, "renewable")
        changed, whose, named = _with_renewables(case, values, factor)
        return Variant(changed, f"with {whose} {words}", (*notes, *named))
    peak, notes = _added_power(case, values, "solar")
    start = _first_minute(case) / 60
    shape = (
        f"The solar is made up: a clear day from {variants.SUNRISE_H:02.0f}:00 to {variants.SUNSET_H:.0f}:00."
    )
    return Variant(variants.with_solar(case, peak, start), f"with {show(peak)} MW of solar", (*notes, shape))


def _with_renewables(case: Case, values: Values, factor: float) -> tuple[Case, str, tuple[str, ...]]:
    """Also words for what is changed, and a note that names the plants. None chosen means all."""
    plants, names = plant_rows(case), case.names
    chosen = values["plants"] if isinstance(values["plants"], list) else []
    if only := [row for row in plants if names[row] in chosen]:
        return variants.with_renewables(case, factor, only), listed((names[row] for row in only), 4), ()
    note = (
        "As wind and solar count all plants that cost nothing and have a pmax by period: "
        f"{listed((names[row] for row in plants), 4)}."
    )
    return variants.with_renewables(case, factor), "wind and solar", (note,) * bool(plants)


def _battery(case: Case, values: Values) -> Variant:
    if stores := day_of(case).store_names:
        factor = values["storage"] if values["storage"] in (*_STORAGE_SIZES,) else 0
        noun = "its storage" if len(stores) > 1 else quote(stores[0])
        title = f"with {noun} at {_STORAGE_SIZES[factor].lower()}" if factor else f"without {noun}"
        return Variant(variants.with_storage(case, factor), title)
    power, notes = _added_power(case, values, "battery")
    sizes = (
        f"The battery is made up: it holds {variants.BATTERY_HOURS:g} hours, begins half full, "
        f"and gives back {variants.BATTERY_EFFICIENCY:.0%}."
    )
    return Variant(variants.with_battery(case, power), f"with a battery of {show(power)} MW", (*notes, sizes))


def _outage(case: Case, values: Values) -> Variant:
    labels = period_labels(day_of(case))
    name = values["unit"] if values["unit"] in _running(case) else _usual_unit(case)
    first = _period(values["from"], len(labels)) or _usual_period(case)
    back = _period(values["back"], len(labels))
    if back is not None and back <= first:
        message = f"{labels[back - 1]} is not after {labels[first - 1]}; choose a later time, or clear it"
        raise CaseError(Problem(message, "Back at"))
    until = f" until {labels[back - 1]}" if back else ""
    out = variants.with_outage(case, case.unit_index(name), first, back - 1 if back else len(labels))
    return Variant(out, f"with {name} out from {labels[first - 1]}{until}")


def _fuel(case: Case, values: Values) -> Variant:
    (factor, words, notes), (rows, whose) = _percent(values, "price"), _units(case, values)
    return Variant(variants.with_fuel_price(case, rows, factor), f"with the fuel price{whose} {words}", notes)


def _ramps(case: Case, values: Values) -> Variant:
    (factor, words, notes), (rows, whose) = _percent(values, "ramp"), _units(case, values)
    if all(case.units[row].ramp_up is None and case.units[row].ramp_down is None for row in rows):
        raise CaseError(
            f"There are no ramp limits{whose} to change. Give some on the table's “Ramps, zones” sheet."
        )
    return Variant(variants.with_ramps(case, rows, factor), f"with the ramp limits{whose} {words}", notes)


def _forecast(case: Case, values: Values) -> Variant:
    factor, words, notes = _percent(values, "demand-error")
    actual, title = variants.with_demand(case, factor), f"with the demand {words}"
    if variants.has_renewables(case):
        factor, words, reading = _percent(values, "wind-error")
        actual, whose, named = _with_renewables(actual, values, factor)
        title, notes = f"{title}, and {whose} {words}", (*notes, *reading, *named)
    price, reading = _number(values, "unserved-price", repr(usual_unserved_price(case)), case.currency)
    if not 0 <= price <= limits.MAX_MAGNITUDE:
        message = f"{show(price)} is out of range; give 0 to {show(limits.MAX_MAGNITUDE)}"
        raise CaseError(Problem(message, _BOXES["unserved-price"][0]))
    return Variant(actual, title, (*notes, *reading), price)


def _pinned(_case: Case, values: Values) -> Variant:
    """what_if.js sends the chosen pin, or the draft as it was opened."""
    other = values["other"] if isinstance(values["other"], dict) else {}
    pinned = "case" in other
    case = Case.from_dict(other["case"]) if pinned else case_for_day(other.get("draft"))
    if case.day is None:
        subject = quote(other.get("name")) if pinned else "The case as opened"
        raise CaseError(
            f"{subject} has no day. Pin one that has, under What if: Live, in its mode Scenarios."
        )
    return Variant(case, f"of {quote(other.get('name'))}" if pinned else "as it was opened")


class _Change(NamedTuple):
    label: str
    fields: tuple[str, ...]
    make: Callable[[Case, Values], Variant]


_CHANGES = {
    "demand": _Change("Demand", ("demand",), _demand),
    "solar": _Change("Solar", ("renewable", "plants", "solar"), _solar),
    "battery": _Change("Battery", ("storage", "battery"), _battery),
    "outage": _Change("A unit out", ("unit", "from", "back"), _outage),
    "fuel": _Change("Fuel price", ("price", "units"), _fuel),
    "ramps": _Change("Ramps", ("ramp", "units"), _ramps),
    "forecast": _Change(
        "The forecast is wrong", ("demand-error", "wind-error", "plants", "unserved-price"), _forecast
    ),
    "pinned": _Change("Pinned", ("pin",), _pinned),
}
_FIELDS = tuple(_fields())
CONTROLS = tuple(f"{KEY}-{name}" for name in ("change", *_FIELDS))
# What `variant_of` reads, in its order. The pin comes as the case itself.
_SOURCES = {name: (f"{KEY}-{name}", "value") for name in ("change", *_FIELDS) if name != "pin"}
_SOURCES["other"] = (f"{KEY}-other", "data")
SOURCES = tuple(_SOURCES.values())


def layout(*buttons: Any) -> html.Div:
    kinds = segmented(f"{KEY}-change", {kind: change.label for kind, change in _CHANGES.items()}, "demand")
    fields = _fields()
    pins = html.Button("Pin a case…", className="quiet", **attributes(data_view="scenarios"))
    boxes = [
        html.Div(part, id=f"{KEY}-{name}-box", className="change-box", hidden=True)
        for name, part in fields.items()
    ]
    boxes[-1].children = [fields["pin"], pins]
    return html.Div(
        [
            field("Change", kinds, "snug unlabelled"),
            html.Div([*boxes, *buttons], className="row"),
            dcc.Store(f"{KEY}-other"),
        ],
        id=f"{KEY}-form",
        hidden=True,
    )


def variant_of(case: Case, *given: object) -> Variant:
    """`given` are the values of `SOURCES`. Raises `CaseError` for one that cannot be used."""
    values = dict(zip(_SOURCES, given, strict=True))
    return _change(values["change"]).make(case, values)


def is_pinned(*given: object) -> bool:
    return given[0] == "pinned"


clientside_callback(
    "() => lab.dayWhatIf.sendOther()", Input(f"{KEY}-change", "value"), Input(f"{KEY}-pin", "value")
)


@callback(
    Output(f"{KEY}-form", "hidden"),
    *(Output(f"{KEY}-{name}-box", "hidden") for name in _FIELDS),
    case_input(KEY),
    Input(f"{KEY}-change", "value"),
)
def show_fields(data: object, kind: object) -> list[bool]:
    """What a day has is scaled, and what it lacks is added."""
    case = open_case(data)
    if case.day is None:
        return [True] * (1 + len(_FIELDS))
    unused = {
        *(["solar"] if variants.has_renewables(case) else ["renewable", "wind-error"]),
        "battery" if case.day.storage else "storage",
        *["plants"] * (not plant_rows(case)),
    }
    return [False, *(name not in _change(kind).fields or name in unused for name in _FIELDS)]


@callback(
    *(Output(f"{KEY}-{name}", "options") for name in ("plants", "units", "unit", "from", "back")),
    *(
        Output(f"{KEY}-{name}", "placeholder")
        for name in ("unit", "from", "solar", "battery", "unserved-price")
    ),
    case_input(KEY),
)
def offer_choices(data: object) -> tuple[Any, ...]:
    case = open_case(data)
    if case.day is None or len(case.day.demand_mw) > limits.MAX_DAY_PERIODS or not _running(case):
        return [], [], [], [], [], "", "", "", "", ""
    units, labels = choices({name: name for name in _running(case)}), period_labels(case.day)
    periods = choices(dict(enumerate(labels, 1)))
    usual = _usual_unit(case), labels[_usual_period(case) - 1]
    names = case.names
    return (
        choices({names[row]: names[row] for row in plant_rows(case)}),
        units,
        units,
        periods,
        periods[1:],
        *usual,
        *(show(_usual_power(case, name)) for name in _ADDED_SHARE),
        show(usual_unserved_price(case)),
    )


def _change(kind: object) -> _Change:
    return _CHANGES.get(str(kind), _CHANGES["demand"])


def _number(values: Values, name: str, usual: str, measure: str) -> tuple[float, tuple[str, ...]]:
    text = str(values[name] or "").strip().removesuffix(measure).strip() or usual
    number, note = typed_number(text, _BOXES[name][0], often_large=name == "unserved-price")
    return number, (note,) if note else ()


def _percent(values: Values, name: str) -> tuple[float, str, tuple[str, ...]]:
    """The factor, the same in words, and any note on how it was read."""
    label, usual = _BOXES[name]
    percent, notes = _number(values, name, usual, "%")
    if not -100 <= percent <= _LARGEST_PERCENT:
        raise CaseError(Problem(f"{show(percent)} is out of range; give -100 to {_LARGEST_PERCENT}", label))
    words = f"{'up' if percent > 0 else 'down'} {show(abs(percent))}%" if percent else "unchanged"
    return 1 + percent / 100, words, notes


def _added_power(case: Case, values: Values, name: str) -> tuple[float, tuple[str, ...]]:
    power, notes = _number(values, name, repr(_usual_power(case, name)), "MW")
    if not 0 < power <= limits.MAX_MW:
        message = f"{show(power)} is out of range; give more than 0 and at most {show(limits.MAX_MW)}"
        raise CaseError(Problem(message, _BOXES[name][0]))
    return power, notes


def _usual_power(case: Case, name: str) -> float:
    return float(f"{_ADDED_SHARE[name] * max(map(abs, day_of(case).demand_mw)) or 1:.1g}")


def _running(case: Case) -> list[str]:
    return [name for name, unit in zip(case.names, case.units, strict=True) if unit.online]


def _units(case: Case, values: Values) -> tuple[list[int], str]:
    """The chosen units' rows, and words that name them. None chosen means all."""
    chosen = values["units"] if isinstance(values["units"], list) else []
    rows = [row for row, name in enumerate(case.names) if name in chosen]
    if not rows:
        return list(range(len(case.units))), ""
    names = ", ".join(case.names[row] for row in rows) if len(rows) <= 4 else f"{len(rows)} units"
    return rows, f" of {names}"


def _usual_unit(case: Case) -> str:
    """The largest that is on."""
    return max(_running(case) or case.names, key=lambda name: case.units[case.unit_index(name)].pmax)


def _period(value: object, count: int) -> int | None:
    return value if isinstance(value, int) and 1 <= value <= count else None


def _first_minute(case: Case) -> int:
    return times_of(day_of(case)).starts[0] % DAY


def _usual_period(case: Case) -> int:
    """The first noon, or the middle of a day that has none. From 1."""
    day = day_of(case)
    noon = round((_NOON - _first_minute(case)) % (2 * _NOON) / (60 * day.step_h))
    return 1 + (noon if noon < len(day.demand_mw) else len(day.demand_mw) // 2)
