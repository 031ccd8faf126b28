"""`load_case`: a case from a bundled name or a file."""

import json
from pathlib import Path

from eld_core.formats.bundled import bundled_cases
from eld_core.model.case import Case


def load_case(source: str | Path) -> Case:
    if source in bundled_cases():
        return bundled_cases()[str(source)]
    return Case.from_dict(json.loads(Path(source).read_bytes()))
