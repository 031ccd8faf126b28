"""Economic load dispatch with valve points, losses, zones, ramps and several fuels.

>>> from eld_core import load_case, solve
>>> result = solve(load_case("eke-3"))
>>> round(result.cost, 2), result.status
(8234.07, 'optimal')

The names in `__all__` are the public interface. Submodules may change between releases.
"""

from eld_core.formats.loading import load_case
from eld_core.model.case import Case
from eld_core.model.errors import CaseError
from eld_core.model.result import Result
from eld_core.solvers.entry import solve

__all__ = ["Case", "CaseError", "Result", "load_case", "solve"]
