"""Two days compared: the variants, the bounds on a difference, and the words for it."""

import math
from dataclasses import replace

import pytest

from eld_core import Case, CaseError, load_case, schedule
from eld_core.studies.day import variants
from eld_core.studies.day.what_if import DayComparison, Difference, cost_difference, cost_of_rule
from eld_core.studies.made_up_day import with_made_up_day
from eld_ui.features.day import changes
from eld_ui.features.day.figures import what_if as figures
from eld_ui.features.day.figures import what_if_wording as wording
from tests.support.oracles.day_scip import run_scip_day

WOOD, EKE, ISLAND = map(load_case, ("wood-4", "eke-3-day", "island-8"))


@pytest.fixture(scope="module")
def wood():
    return schedule(WOOD)


def variant(case, change, **given):
    values = {source: given.get(source.removeprefix(f"{changes.KEY}-")) for source, _ in changes.SOURCES}
    return changes.variant_of(case, change, *list(values.values())[1:])


def test_a_difference_and_its_parts_agree_with_scip(wood):
    other = variants.with_battery(WOOD, 40).replace_unit("G3", e1=0.5).replace(emission_price=2)
    comparison = DayComparison(wood, schedule(other))
    expected = run_scip_day(other, 60).cost - run_scip_day(WOOD, 60).cost
    found, low, high, proven = comparison.difference
    assert proven
    assert low - 0.01 <= expected <= high + 0.01
    assert comparison.period_cost_changes.sum() == pytest.approx(found)
    split = {label: after - before for label, before, after in wording.split_rows(comparison)}
    assert split["Fuel, $"] + split["Starts, $"] + split["Emission charge, $"] == pytest.approx(found)
    assert split["Emission, t"] == pytest.approx(0.5 * comparison.after.dispatch[:, 2].sum())
    assert sum(source.output_change for source in comparison.sources) == pytest.approx([0] * 8, abs=1e-5)


@pytest.mark.parametrize(
    ("before", "after", "figure", "words"),
    [
        ((100, 100), (130, 130), "+30.00 $", "It costs 30.00 $ more, or 30.00%."),
        ((100, 100), (90, 90), "-10.00 $", "It saves 10.00 $, or 10.00%."),
        ((100, 99.9995), (100.0004, 99.9999), "0.00 $", "cost the same, to within"),
        ((100, 95), (130, 120.006), "+20.00 to +35.00 $", "prove that it costs more"),
        ((100, 95), (130, 99), "-1.00 to +35.00 $", "leave open which day is cheaper"),
        ((100, 80), (90, 90), "-10.00 to +10.00 $", "leave open which day is cheaper"),
        ((100, 95), (90, 70), "-30.00 to -5.00 $", "prove that it saves"),
        ((100, -math.inf), (130, 120), "not known", "prove that it costs more"),
    ],
)
def test_no_sign_is_claimed_that_the_bounds_do_not_prove(wood, before, after, figure, words):
    plans = [
        replace(wood, cost=cost, lower_bound=bound, status="optimal" if cost - bound < 1e-3 else "feasible")
        for cost, bound in (before, after)
    ]
    difference = cost_difference(*plans)
    assert wording.difference_figure(difference, "$") == figure
    assert words in wording.difference_sentence(difference, 100, "$")


def test_a_rule_never_costs_less_than_nothing(wood):
    loose = replace(wood, cost=wood.cost + 50, lower_bound=wood.cost - 20.004, status="feasible")
    assert wording.rule_clause("ramps cost", cost_of_rule(wood, loose), "$") == "ramps cost at most 20.01 $"
    assert wording.rule_clause("ramps cost", cost_of_rule(wood, wood), "$") == "ramps cost nothing"
    assert (
        wording.rule_clause("it costs", Difference(5, 4.009, 7, False), "€")
        == "it costs between 4.00 and 7.00 €"
    )


def test_days_of_other_units_periods_and_currency_are_compared_as_far_as_they_can_be(wood):
    other = WOOD.replace(units=WOOD.units[1:], currency="€", day={"demand_mw": [300, 400], "step_h": 0.5})
    comparison = DayComparison(wood, schedule(other))
    assert (comparison.difference, comparison.same_periods) == (None, False)
    removed = comparison.sources[-1]
    assert (removed.name, removed.after, removed.energy_change) == ("G1", None, pytest.approx(-180))
    assert sum(source.after.energy for source in comparison.sources[:3]) == pytest.approx(350)
    assert [row[0] for row in wording.split_rows(comparison)] == ["Demand, MWh"]


def test_the_changes_of_many_units_still_add_up_in_the_chart():
    units = [{"pmin": 0, "pmax": 100, "c0": 0, "c1": 10, "c2": 0.01 + 0.001 * k} for k in range(30)]
    case = Case(demand_mw=900, units=units, day={"demand_mw": [900, 1200]})
    comparison = DayComparison(schedule(case), schedule(variants.with_demand(case, 1.1)))
    traces = figures.output_change_figure(comparison)["data"]
    assert (len(traces), traces[-1]["name"]) == (10, "21 more, net")
    assert [sum(trace["y"][t] for trace in traces) for t in (0, 1)] == pytest.approx([90, 120], abs=0.01)
    assert figures.commitment_change_figure(comparison)["data"] == []


def test_each_quick_choice_changes_what_it_says():
    assert variant(ISLAND, "demand", demand="-2,5 %").case.day.demand_mw[0] == 13.65
    assert variant(ISLAND, "solar").case.day.renewable_mw[11] == 18
    assert variant(ISLAND, "battery", storage=0).case.day.storage == ()
    doubled = variant(ISLAND, "battery", storage=2).case.day.storage[0]
    assert (doubled.power_mw, doubled.energy_mwh, doubled.initial_mwh) == (8, 24, 8)
    assert variant(EKE, "battery", battery="25 MW").case.day.storage[0].energy_mwh == 100
    dearer = variant(EKE, "fuel", price="+10", units=["G2"])
    assert [unit.fuel_price for unit in dearer.case.units] == [1, 1.1, 1]
    assert dearer.title == "with the fuel price of G2 up 10%"
    assert [unit.ramp_down for unit in variant(EKE, "ramps").case.units] == [105, 75, 45]


def test_the_quick_choices_reach_the_values_by_period():
    valley = load_case("valley-7")
    windy = variant(valley, "solar").case
    assert [unit.by_period.pmax[12] for unit in windy.units[4:]] == [39, 132, 100]  # not the import
    assert variant(valley, "solar", renewable="-100").case.units[4].by_period.pmin[0] == 0
    priced = valley.replace_unit("Lignite", by_period={"fuel_price": [2] * 24})
    assert variant(priced, "fuel").case.units[0].by_period.fuel_price == (2.4,) * 24


def test_a_made_up_day_keeps_the_units_limits_by_period():
    derated = EKE.replace(day=None).replace_unit("G1", by_period={"pmax": [600] * 18 + [150] * 12})
    made = with_made_up_day(derated)
    assert len(made.day.demand_mw) == 30
    assert schedule(made, rel_gap=0.5).dispatch[18:, 0].max() <= 150


def test_noon_follows_the_days_own_clock():
    times = [f"{(18 + k // 2) % 24:02}:{k % 2 * 30:02}" for k in range(48)]
    evening = EKE.replace(day={"demand_mw": [700] * 48, "step_h": 0.5, "times": times})
    out = variant(evening, "outage")
    assert (out.title, out.case.units[0].out) == ("with G1 out from 12:00", ((37, 48),))
    solar = variant(evening, "solar", solar="100").case.day.renewable_mw
    assert (max(solar[:24]), solar[35], solar[36]) == (0, max(solar), max(solar))
    assert 99 < max(solar) <= 100


def test_an_outage_joins_those_that_it_meets():
    case = EKE.replace_unit("G3", out=[(1, 2), (5, 8), (13, 14), (20, 21)])
    out = variant(case, "outage", unit="G3", back=13, **{"from": 7})
    assert (out.title, out.case.units[2].out) == (
        "with G3 out from 06:00 until 12:00",
        ((1, 2), (5, 14), (20, 21)),
    )


@pytest.mark.parametrize(
    ("case", "change", "given", "words"),
    [
        (EKE, "demand", {"demand": "lots"}, "Demand, change in %: .*lots"),
        (EKE, "fuel", {"price": "-150"}, "Fuel price, change in %: -150 is out of range; give -100 to 1000"),
        (EKE, "battery", {"battery": "0"}, "Battery to add, MW: 0 is out of range"),
        (EKE, "outage", {"back": 5}, "Back at: 04:00 is not after 12:00"),
        (WOOD, "ramps", {}, "no ramp limits to change"),
        (
            EKE,
            "pinned",
            {"other": {"name": "Hour", "case": load_case("eke-3").to_dict()}},
            "“Hour” has no day",
        ),
    ],
)
def test_a_choice_that_cannot_be_used_says_why(case, change, given, words):
    with pytest.raises(CaseError, match=words):
        variant(case, change, **given)
