"""docs/formats.md says what the code does."""

import re
from pathlib import Path

from eld_core import Case
from eld_core.formats import bounds
from eld_core.model import limits
from eld_core.model.case import CASE_FIELDS
from eld_core.model.fields import UNIT_FIELDS
from eld_core.model.schema import DAY_TABLES
from tests.formats.samples import read

PAGE = (Path(__file__).parents[2] / "docs" / "formats.md").read_text("utf-8")
DAY_FIELDS = CASE_FIELDS["day"].columns
LIMITS = {
    "Units": limits.MAX_UNITS,
    "Units with a loss matrix": limits.MAX_UNITS_WITH_LOSS,
    "Units in a day that is scheduled as a whole": limits.MAX_DAY_UNITS,
    "Its periods × units": limits.MAX_DAY_CELLS,
    "Periods of such a day": limits.MAX_DAY_PERIODS,
    "Valve points on a unit": limits.MAX_VALVE_POINTS,
    "Valve points in a case": limits.MAX_CASE_VALVE_POINTS,
    "Size of `valve_freq`, rad/MW": limits.MAX_VALVE_FREQ,
    "Zones on a unit": limits.MAX_ZONES,
    "Fuels on a unit": limits.MAX_FUELS,
    "Outages of a unit": limits.MAX_OUTAGES,
    "Start tiers of a unit": limits.MAX_START_TIERS,
    "Stores, or reservoirs": limits.MAX_STORES,
    "Budgets": limits.MAX_BUDGETS,
    "Buses": limits.MAX_BUSES,
    "Lines": limits.MAX_LINES,
    "Published dispatches": limits.MAX_PUBLISHED,
    "Characters in a name": limits.MAX_NAME_LENGTH,
    "Characters in a source or note": limits.MAX_NOTE_LENGTH,
    "Size of a power, MW": limits.MAX_MW,
    "Size of any other number": limits.MAX_MAGNITUDE,
    "Points of a sweep": limits.MAX_POINTS,
    "Periods of a load profile": limits.MAX_PERIODS,
    "Bytes in a file": limits.MAX_UPLOAD_BYTES,
    "Rows of a table that hold something": bounds.MAX_TABLE_ROWS,
    "Characters of equations": bounds.MAX_EQUATION_CHARACTERS,
}
LIMIT_ROWS = [f"| {what} | {most:,.0f} |" for what, most in LIMITS.items()]


def test_the_tables_of_fields():
    units = ([field for field in UNIT_FIELDS.values() if field.since == since] for since in (1, 2, 3))
    stores, budgets, reservoirs = (DAY_FIELDS[table].columns.values() for table in DAY_TABLES)
    only_of_reservoirs = [field for field in reservoirs if field not in budgets]
    for fields in (*units, DAY_FIELDS.values(), stores, budgets, only_of_reservoirs):
        rows = [f"| `{field.name}` | {field.measure} | {field.help} |" for field in fields]
        assert "|---|\n" + "\n".join(rows) + "\n\n" in PAGE


def test_the_keys_of_a_case():
    keys = PAGE.split("| Key |")[1].split("\n\n")[0]
    assert [key for key in Case.model_fields if f"`{key}`" not in keys] == []


def test_the_limits():
    assert [row for row in LIMIT_ROWS if row not in PAGE] == []


def test_the_examples():
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL))
    assert read(blocks["json"]).to_case().names == ["North", "Ridge"]
    exec(blocks["python"], names := {})
    assert (names["case"].units[0].pmax, len(names["case"].loss.B)) == (450, 6)
