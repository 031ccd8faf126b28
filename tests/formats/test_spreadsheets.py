"""xlsx, xls and ods."""

import datetime

import pytest

from tests.formats.samples import GRID, NAMES, RIPPLED, names, numbers, ods, read, refusal, told, xls, xlsx

SHEET = [["Plant data"], [], *(["", *row] for row in GRID), ["", "Total", 180, 900], [], ["Demand", 610]]


@pytest.mark.parametrize(
    "write", [lambda rows: xlsx(Empty=[], Data=rows), xls, ods], ids=["xlsx", "xls", "ods"]
)
def test_each_kind(write):
    imported = read(write(SHEET))
    assert (names(imported), numbers(imported), imported.demand) == (NAMES, RIPPLED, 610)


def test_numbers_stored_as_text():
    assert (
        numbers(read(xlsx(Data=[[str(cell).replace(".", ",") for cell in row] for row in GRID]))) == RIPPLED
    )


def test_switches():
    rows = [[*row, on] for row, on in zip(GRID, ["Online", True, False, 0], strict=True)]
    assert [unit.get("online", True) for unit in numbers(read(xlsx(Data=rows)))] == [True, False, False]


@pytest.mark.parametrize("heading", ["ramp_up", "zones"])
def test_a_value_that_became_a_date_is_named(heading):
    rows = [[*GRID[0], heading], [*GRID[1], datetime.date(2024, 5, 7)]]
    assert f"North, {heading}: the spreadsheet has turned this into the date" in refusal(xlsx(Data=rows))


@pytest.mark.parametrize("cell", ["=1+1", "#DIV/0!"])
def test_a_formula_without_a_result_is_told(cell):
    account = told(read(xlsx(Data=[[*GRID[0], "fuel_price"], [*GRID[1], cell], [*GRID[2], 2]])))
    assert "formulas" in account
    assert "fuel_price is empty for 1" in account


def test_damaged_files():
    assert "damaged" in refusal(xlsx(Data=GRID)[:-300])
    assert "damaged" in refusal(xls(GRID)[:600])
