"""A row of an item list, read by the roles of its columns."""

from dataclasses import dataclass

from funanmart.reading.options import ColumnRole
from funanmart.reading.values.cells import Cell, Row, excerpt, text_of


@dataclass(frozen=True, eq=False)
class ItemRow:
    line: int
    row: Row
    positions: dict[ColumnRole, list[int]]

    def cells(self, role: ColumnRole) -> list[Cell]:
        """Those that are filled, from the role's best column on."""
        if not (positions := self.positions[role]):  # most roles have no column, and this is asked often
            return []
        return [self.row[p] for p in positions if text_of(self.row[p]) not in ("", "-")]

    def cell(self, role: ColumnRole) -> Cell:
        cells = self.cells(role)
        return cells[0] if cells else ""

    def texts(self, *roles: ColumnRole) -> list[str]:
        return [text_of(cell) for role in roles for cell in self.cells(role)]

    def text(self, role: ColumnRole) -> str:
        cells = self.cells(role)
        return text_of(cells[0]) if cells else ""

    def used(self) -> list[Cell]:
        return [self.row[p] for role, own in self.positions.items() if role != ColumnRole.IGNORE for p in own]

    @property
    def label(self) -> str:
        """For a message about it."""
        texts = self.texts(ColumnRole.NAME, ColumnRole.CODE, ColumnRole.BARCODE, ColumnRole.SUPPLIER)
        return excerpt(texts[0]) if texts else ""
