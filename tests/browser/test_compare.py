import csv
import re
import statistics
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect
from scipy import stats

from eld_core import benchmark, load_case, schedule, solve

OPTIMUM = 8234.0717


def tick(dash, label):
    dash["view-compare"].get_by_text(label, exact=True).click()


def test_a_comparison_shows_the_figures_of_single_solves(visit):
    dash = visit("eke-3", "compare")
    expect(dash["compare-scores"]).to_be_visible()  # a small case starts by itself
    expect(dash.page.locator(".compare-methods input:checked")).to_have_count(3)
    dash["compare-runs"].fill("2.5")
    dash["compare-budget"].fill("lots")
    dash["compare-run"].click()
    expect(dash["compare-status"]).to_contain_text("Budget: “lots” is not a number")
    expect(dash["compare-status"]).to_contain_text("Runs: “2.5” will not do")

    dash["compare-runs"].fill("4")
    dash["compare-budget"].fill("500")
    dash["compare-settings"].get_by_text("Advanced").click()
    expect(dash["compare-max_runs"]).to_be_disabled()
    dash["compare-rule"].click()
    dash["compare-max_runs"].fill("7")
    dash["compare-run"].click()
    expect(dash["compare-summary"]).to_contain_text("within 0.1 $/h of the proven optimum, 8234.07 $/h")
    expect(dash["compare-summary"]).to_contain_text("500 evaluations")
    expect(dash["compare-summary"]).to_contain_text("Filled function ran out of budget")
    expect(dash["compare-scores"]).to_contain_text("500")
    filled, evolution, genetic = dash.table("compare-scores")
    costs = [solve(load_case("eke-3"), "differential-evolution", seed=n, budget=500).cost for n in range(7)]
    assert 400 < filled["Evaluations a run"] <= genetic["Evaluations a run"] == 500
    assert evolution["Median"] == pytest.approx(statistics.median(costs))
    assert evolution["Mean gap"] == pytest.approx(statistics.mean(costs) - OPTIMUM, abs=1e-3)
    assert evolution["Mean"] == pytest.approx(statistics.mean(costs))
    assert evolution["Success, %"] == pytest.approx(100 * sum(cost <= OPTIMUM + 0.1 for cost in costs) / 7)
    expect(dash["compare-notes"]).to_contain_text("not met at the cap of 7 runs")

    dots = dash.trace("compare-finals", "Differential evolution")
    assert dots["x"] == pytest.approx([max(cost - OPTIMUM, 0.01) for cost in costs], abs=1e-3)
    median = dash.trace("compare-convergence", "Differential evolution")
    assert (median["x"][-1], median["y"][-1]) == pytest.approx((500, statistics.median(dots["x"])))
    band = dash.trace("compare-convergence", "Differential evolution, band")["y"]
    assert all(low <= mid <= high for high, mid, low in zip(band, median["y"], band[::-1], strict=False))

    test = dash.table("compare-tests")[-1]
    others = dash.trace("compare-finals", "Genetic algorithm")["customdata"]
    gaps = [
        [round(cost - OPTIMUM, 3) * (cost > OPTIMUM + 0.1) for cost in sample] for sample in (costs, others)
    ]
    assert test["p"] == pytest.approx(stats.mannwhitneyu(*gaps).pvalue)

    for _ in range(2):  # the dearest first
        dash["compare-scores"].get_by_text("Mean", exact=True).click()
    rows = list(csv.DictReader(dash.download(dash["compare-scores-csv"]).read_text("utf-8-sig").splitlines()))
    means = [row["Mean"] for row in (filled, evolution, genetic)]
    assert [float(row["Mean"]) for row in rows] == sorted(means, reverse=True)
    assert "The budget of every search is 500 evaluations" in rows[0]["Caveats"]
    assert all("stopping rule" in row["Note"] for row in rows)
    drawing = ElementTree.parse(dash.download(dash.page.locator('[data-chart="compare-convergence"]')))
    assert "Genetic algorithm" in drawing.getroot().itertext()

    dash["compare-rule"].click()
    dash["compare-own-end"].click()
    dash["compare-run"].click()
    expect(dash["compare-summary"]).to_contain_text("no comparison at equal effort")
    assert dash.trace("compare-convergence", "Filled function, to its own end")["x"][-1] > 10_000

    dash["demand"].fill("900")
    dash["demand"].press("Tab")
    expect(dash["compare-stale"]).to_be_visible()


def test_cancel_keeps_the_runs_so_far_beside_a_method_that_cannot_serve(visit):
    dash = visit("chiang-10", "compare")
    for label in ("Filled function", "Genetic algorithm", "Equal incremental cost"):
        tick(dash, label)
    dash["compare-runs"].fill("2000")
    dash["compare-run"].click()
    expect(dash["compare-status"]).to_have_text(re.compile(r"Differential evolution, run ([3-9]|\d\d+)"))
    dash["compare-cancel"].click()
    expect(dash["compare-summary"]).to_contain_text("Stopped early")
    textbook, evolution = dash.table("compare-scores")
    assert (textbook["Runs"], textbook["Best"]) == (0, None)
    expect(dash["compare-notes"]).to_contain_text("G1, fuels: “Equal incremental cost” needs a convex")
    assert 2 <= evolution["Runs"] == len(dash.trace("compare-finals", "Differential evolution")["x"]) < 2000
    assert evolution["Best"] >= 623.8266


def test_a_students_results_open_beside_ours_and_outlive_a_reload(visit, tmp_path):
    def corner(objective, seed):
        objective(objective.bounds[:, seed % 2])

    found = benchmark(["sinha-13", "eke-3"], {"<b>Mine": corner}, runs=10, budget=9000, progress=False)
    dash = visit(view="compare")
    dash["compare-runs"].fill("7")
    dash["compare-budget"].fill("1234")
    dash["compare-ours"].get_by_role("checkbox").first.click()
    ticked = "['ours', 'scipy', 'pymoo'].map((group) => lab.get(`compare-${group}`, 'value').toSorted())"
    own_ticks = dash.page.evaluate(ticked)
    for name in ("runs.csv", "results.json"):
        with dash.page.expect_file_chooser() as chooser:
            dash["compare-upload"].click()
        chooser.value.set_files(found.save(tmp_path) / name)
        expect(dash["compare-upload-problem"]).to_have_text(
            re.compile("no file" if name == "runs.csv" else "^$")
        )
    expect(dash["compare-summary"]).to_contain_text("17963.83 $/h. The budget of every search is 9000")
    mine, ours = dash.table("compare-scores")
    assert (mine["Method"], mine["Mean"]) == ("<b>Mine", found.summary["mean"].iloc[0])
    assert (ours["Method"], ours["Runs"]) == ("Filled, valve points", 10)
    assert 0 < dash.table("compare-tests")[0]["p"] < 5e-5
    expect(dash["compare-tests"].get_by_text("<0.0001", exact=True)).to_have_count(2)
    expect(dash["compare-convergence"].locator(".legendtext").first).to_have_text("<b>Mine")

    dash.choose("compare-their-case", "eke-3")
    expect(dash["compare-summary"]).to_contain_text("8234.07 $/h")
    dash.page.reload()
    dash.page.wait_for_function("window.lab?.draft.state")
    dash["demand"].fill("900")
    dash["demand"].press("Tab")
    expect(dash["compare-opened-bar"]).to_be_visible()
    dash.page.wait_for_function("lab.get('compare-case', 'data')?.demand_mw === 900")
    dash["compare-run"].click()
    expect(dash["compare-status"]).to_contain_text("of another case than the table's")
    dash["compare-close"].click()
    expect(dash["compare-budget"]).to_be_visible()
    expect(dash["compare-budget"]).to_have_value("1234")
    expect(dash["compare-runs"]).to_have_value("7")
    dash.page.wait_for_function(f"own => lab.same({ticked}, own)", arg=own_ticks)


def test_the_whole_day_is_measured_against_its_own_optimum(visit):
    dash = visit("eke-3-day", "compare")
    tick(dash, "Whole day")
    dash["compare-runs"].fill("2")
    dash["compare-budget"].fill("200")
    dash["compare-run"].click()
    optimum = schedule(load_case("eke-3-day")).cost
    expect(dash["compare-summary"]).to_contain_text(f"the proven optimum, {optimum:.2f} $.")
    expect(dash["view-compare"]).to_contain_text("Left out, as our own methods solve only one hour")
