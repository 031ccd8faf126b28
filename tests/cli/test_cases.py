import json

from click.testing import CliRunner

from eld_core.formats.bundled import bundled_cases
from eld_ui.cli import main


def test_every_bundled_case_is_listed():
    _, *rows = (line.split() for line in CliRunner().invoke(main, ["cases"]).stdout.splitlines())
    assert [row[0] for row in rows] == list(bundled_cases())
    assert ["eke-3", "3", "850", "valve", "points"] in rows


def test_as_json():
    about = json.loads(CliRunner().invoke(main, ["cases", "--json"]).stdout)["gaing-6"]
    assert (about["units"], about["demand_mw"], about["features"]) == (6, 1263, ["losses", "zones", "ramps"])
