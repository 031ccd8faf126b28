"""The unit fields as a table, for the grid, the importer, the messages and the docs."""

from dataclasses import dataclass
from typing import Any, Literal, cast

from eld_core.model.schema import Unit

Kind = Literal["text", "switch", "number", "zones", "fuels"]
_KINDS: dict[str, Kind] = {"name": "text", "online": "switch", "zones": "zones", "fuels": "fuels"}


@dataclass(frozen=True)
class UnitField:
    name: str
    kind: Kind
    measure: str  # "$" stands for the case's currency
    default: Any
    help: str

    @property
    def often_large(self) -> bool:
        """Whether `1,263` more likely means 1263 than 1.263 here."""
        return self.measure in ("MW", "MW/h", "$/h")


UNIT_FIELDS = {
    name: UnitField(
        name=name,
        kind=_KINDS.get(name, "number"),
        measure=cast("dict[str, str]", info.json_schema_extra)["measure"],
        default=None if info.is_required() else info.default,
        help=info.description or "",
    )
    for name, info in Unit.model_fields.items()
}
NUMBER_FIELDS = tuple(name for name, field in UNIT_FIELDS.items() if field.kind == "number")
