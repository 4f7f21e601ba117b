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
        cells = (self.row[position] for position in self.positions[role])
        return [cell for cell in cells if text_of(cell) not in ("", "-")]

    def cell(self, role: ColumnRole) -> Cell:
        return next(iter(self.cells(role)), "")

    def texts(self, *roles: ColumnRole) -> list[str]:
        return [text_of(cell) for role in roles for cell in self.cells(role)]

    def text(self, role: ColumnRole) -> str:
        return text_of(self.cell(role))

    def used(self) -> list[Cell]:
        return [self.row[p] for role, own in self.positions.items() if role != ColumnRole.IGNORE for p in own]

    @property
    def label(self) -> str:
        """For a message about it."""
        texts = self.texts(ColumnRole.NAME, ColumnRole.CODE, ColumnRole.BARCODE, ColumnRole.SUPPLIER)
        return excerpt(texts[0]) if texts else ""
