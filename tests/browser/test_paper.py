import pytest
from playwright.sync_api import expect

from eld_core import load_case
from tests.support.oracles import reference

OPTIMA = {entry["case"]: entry["optimum"] for entry in reference.OPTIMA}


def test_the_five_systems_are_recomputed_and_open(visit):
    dash = visit("wood-3", "paper")
    rows = dash.table("paper-table")
    assert [row["Printed"] for row in rows] == ["8236", "7340", "8234", "loss 12.5974 MW", "1075.6215"]
    for row in rows:
        data = load_case(row["System"]).to_dict()
        assert row["Its dispatch costs"] == pytest.approx(
            reference.cost(data, data["published"][-1]["dispatch"])
        )
        assert row["Proven optimum"] == pytest.approx(OPTIMA[row["System"]], abs=1e-3)
        assert (
            row["Proven optimum"] - 1e-3 <= row["Our run of its method"] <= row["Its dispatch costs"] + 1e-6
        )
    expect(dash["paper-eke-5"]).to_contain_text("matches the cost without the ripple")
    expect(dash["paper-eke-4"].locator(".findings .rounding")).to_contain_text("by 0.00041 MW")
    dash["paper-again"].click()
    expect(dash["paper-eke-5"]).to_contain_text("seed 1")
    expect(dash["case-picker"]).to_contain_text("wood-3")

    dash.page.get_by_role("button", name="Audit it: eke-4").click()
    expect(dash["audit-cost"]).to_have_text("15456.65 $/h")
    dash.go("The paper")
    dash["paper-table"].get_by_text("eke-2").click()
    expect(dash["case-picker"]).to_contain_text("eke-2")
    expect(dash["view-search"]).to_be_visible()


def test_how_it_works(visit):
    dash = visit(view="how")
    expect(dash["how-count"]).to_have_text("Move 1 of 11")
    for _ in range(4):
        dash["how-next"].click()
    expect(dash["how-flow"].locator("[aria-current]")).to_contain_text("cheaper than f*?")
    dash.page.wait_for_function("lab.chart.plot('how-chart').data.at(-1).x[0] < 450")
    [output] = dash.trace("how-chart", "Here")["x"]
    cost = reference.cost({"units": load_case("eke-3").to_dict()["units"][:2]}, [output, 650 - output])
    expect(dash["how-caption"]).to_contain_text(f"At {output:.0f} MW the cost is {cost:.2f} $/h")
    assert cost < dash.trace("how-chart", "f*")["y"][0]

    expect(dash["view-how"].locator("mjx-container[display]")).to_have_count(11)
    expect(dash["view-how"].locator("[data-mjx-error]")).to_have_count(0)
    assert all(url.startswith((dash.url, "data:", "blob:")) for url in dash.requests)

    # Now that MathJax is loaded, labels with dollar signs must still be plain text.
    dash.page.get_by_role("button", name="Cost curves").last.click()
    expect(dash["curves-chart"].locator(".ytitle")).to_have_text("Cost, $/h")
    expect(dash["curves-answer"]).to_be_in_viewport()
    dash.type_in(0, "name", "$a$ or $b$")
    expect(dash["curves-chart"].locator(".annotation-text").first).to_contain_text("$a$ or $b$")


def test_a_narrow_table_gives_up_its_spare_column_as_it_first_appears(visit):
    dash = visit(view="paper", size=(1100, 768))
    expect(dash["view-paper"]).to_contain_text("Proven optimum")
    expect(dash["view-paper"]).not_to_contain_text("What it has")
