import json

import pytest
from click.testing import CliRunner

from eld_core import load_case, solve
from eld_ui.cli import main
from tests.formats.samples import INPUTS, RIPPLED


def eld(*arguments):
    return CliRunner().invoke(main, ["convert", *map(str, arguments)], catch_exceptions=False)


def test_a_table_is_printed_as_a_case_file():
    data = json.loads(eld(INPUTS / "turkish-excel.csv", "--demand", 610).stdout)
    assert (data["demand_mw"], data["units"][0]) == (610, RIPPLED[0] | {"name": "Çayırlı"})


def test_through_a_workbook_and_back(tmp_path):
    eld("gaing-6", tmp_path / "case.xlsx")
    eld(tmp_path / "case.xlsx", tmp_path / "case.JSON")
    assert load_case(tmp_path / "case.JSON") == load_case("gaing-6")


def test_csv_says_what_it_does_not_hold(tmp_path):
    assert "the demand, the losses" in eld("eke-4", tmp_path / "units.csv").stderr


def test_a_file_is_replaced_only_on_request(tmp_path):
    path = tmp_path / "case.json"
    path.write_text("mine")
    assert (eld("eke-3", path).exit_code, path.read_text()) == (2, "mine")
    eld("eke-3", path, "--force")
    assert load_case(path) == load_case("eke-3")


@pytest.mark.parametrize(
    ("name", "cause"), [("case.pdf", ".json, .xlsx or .csv"), ("no/case.csv", "cannot be written")]
)
def test_refusals_write_nothing(tmp_path, name, cause):
    run = eld("eke-3", tmp_path / name)
    assert (run.exit_code, list(tmp_path.iterdir())) == (2, [])
    assert cause in run.stderr


@pytest.mark.parametrize("kind", ["xlsx", "csv", "json"])
def test_the_template_can_be_solved(tmp_path, kind):
    assert eld("--template", tmp_path / f"mine.{kind}").exit_code == 0
    assert solve(load_case(tmp_path / f"mine.{kind}", demand=500)).status == "optimal"
