"""The columns that have a role, held compactly: each different value once, and a number per line.

Everything later is worked out once per different value, which is what makes large files quick.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from funanmart.reading import limits, refusals
from funanmart.reading.options import ColumnRole
from funanmart.reading.refusals import refusal
from funanmart.reading.values import dates
from funanmart.reading.values.cells import Cell, text_of

Mask = NDArray[np.bool_]
ROW_TOTAL = ColumnRole.ACROSS  # in a table: the units that a row of several lines gives as its own total
KEEP_NUMBERS = (
    ROW_TOTAL,
    ColumnRole.DATE,
    ColumnRole.TIME,
    ColumnRole.QUANTITY,
    ColumnRole.RETURNED,
    ColumnRole.PRICE,
    ColumnRole.TOTAL,
)


@dataclass
class Batch:
    lines: Sequence[int]
    cells: dict[ColumnRole, list[Sequence[Cell]]]
    shifted: list[int] = field(default_factory=list)  # places in the batch of rows with too many cells


@dataclass(frozen=True, eq=False)
class Cells:
    codes: NDArray[np.int32]  # by line: a place in `values`
    values: list[Any]  # the first is always ""

    @staticmethod
    def of(values: Sequence[Cell], places: NDArray[Any]) -> "Cells":
        """Lines that hold these places in `values`, which may have repeats."""
        distinct: dict[Cell, int] = defaultdict(count(1).__next__, {"": 0})
        return Cells(np.array([distinct[value] for value in values], np.int32)[places], list(distinct))

    @property
    def filled(self) -> Mask:
        return self.codes > 0

    def at(self, index: int) -> Any:
        return self.values[self.codes[index]]

    def map(self, function: Callable[[Any], Any], dtype: Any = bool) -> NDArray[Any]:
        return np.array([function(value) for value in self.values], dtype)[self.codes]

    def used(self, lines: Mask) -> list[int]:
        """The places in `values` of what these lines hold, other than blanks."""
        return [int(code) for code in np.flatnonzero(np.bincount(self.codes[lines])) if code]

    def carried(self, sources: Mask, targets: Mask) -> "Cells":
        return Cells(carried(self.codes, sources, targets), self.values)


def carried(values: NDArray[Any], sources: Mask, targets: Mask) -> NDArray[Any]:
    """With each target line given the value of the nearest source line above it."""
    if not targets.any():
        return values
    above = np.maximum.accumulate(np.where(sources, np.arange(len(sources)), -1))
    return np.where(targets & (above >= 0), values[above], values)


@dataclass(eq=False)
class Table:
    line: NDArray[np.int32]
    sheet: NDArray[np.int16]  # a place in the list of plans
    minute: NDArray[np.int16]
    receipt: NDArray[np.int64]  # a hash, and 0 for none
    shifted: Mask
    columns: dict[ColumnRole, list[Cells]]

    def __getitem__(self, role: ColumnRole) -> Cells:
        """The role's first column, or a blank one."""
        return (
            self.columns[role][0] if role in self.columns else Cells(np.zeros(len(self.line), np.int32), [""])
        )

    def every(self, *roles: ColumnRole) -> list[Cells]:
        return [cells for role in roles for cells in self.columns.get(role, [])]


class TableBuilder:
    def __init__(self) -> None:
        self.size = 0
        self.places: dict[tuple[ColumnRole, int], dict[Cell, int]] = {}
        self.pieces: dict[Any, list[tuple[int, NDArray[Any]]]] = defaultdict(list)

    def add(self, batch: Batch, sheet: int) -> None:
        size = len(batch.lines)
        arrays: dict[Any, NDArray[Any]] = {
            "line": np.fromiter(batch.lines, np.int32, size),
            "sheet": np.full(size, sheet, np.int16),
            "shifted": np.zeros(size, bool),
        }
        arrays["shifted"][batch.shifted] = True
        if receipts := batch.cells.pop(ColumnRole.RECEIPT, None):
            arrays["receipt"] = np.fromiter(map(hash, receipts[0]), np.int64, size)
        # Times are split off at once: with them, nearly every line has a value of its own.
        stamps: dict[Cell, int] = defaultdict(count().__next__)
        which = np.fromiter(map(stamps.__getitem__, batch.cells.pop(ColumnRole.DATE)[0]), np.intp, size)
        days, minutes = zip(*map(dates.split_time, stamps), strict=True)
        arrays[ColumnRole.DATE, 0] = self._coded((ColumnRole.DATE, 0), days)[which]
        arrays["minute"] = np.array(minutes, np.int16)[which]
        for role, columns in batch.cells.items():
            for number, cells in enumerate(columns):
                arrays[role, number] = self._coded((role, number), cells)
        for key, array in arrays.items():
            self.pieces[key].append((self.size, array))
        self.size += size
        if self.size > limits.MAX_LINES:
            raise refusal(refusals.TOO_MANY_LINES, limit=limits.MAX_LINES)
        if sum(map(len, self.places.values())) > limits.MAX_DISTINCT_CELLS:
            raise refusal(refusals.TOO_MANY_VALUES, limit=limits.MAX_DISTINCT_CELLS)

    def _coded(self, slot: tuple[ColumnRole, int], cells: Sequence[Cell]) -> NDArray[np.int32]:
        if slot not in self.places:
            self.places[slot] = defaultdict(count(1).__next__, {"": 0})
        return np.fromiter(map(self.places[slot].__getitem__, cells), np.int32, len(cells))

    def _joined(self, key: Any, dtype: Any) -> NDArray[Any]:
        whole = np.zeros(self.size, dtype)
        for start, piece in self.pieces.pop(key, []):
            whole[start : start + len(piece)] = piece
        return whole

    def finish(self) -> Table:
        if not self.size:
            raise refusal(refusals.NO_SALES)
        columns: dict[ColumnRole, list[Cells]] = {}
        for role, number in sorted(self.places):
            keep = role in KEEP_NUMBERS
            tidy = [
                v if keep and isinstance(v, float) else text_of(v) for v in self.places.pop((role, number))
            ]
            columns.setdefault(role, []).append(Cells.of(tidy, self._joined((role, number), np.int32)))
        minute = self._joined("minute", np.int16)
        if times := columns.pop(ColumnRole.TIME, None):
            given = times[0].map(dates.time_of, np.int16)
            minute = np.where(given == dates.NO_TIME, minute, given)
        line, sheet = self._joined("line", np.int32), self._joined("sheet", np.int16)
        return Table(
            line, sheet, minute, self._joined("receipt", np.int64), self._joined("shifted", bool), columns
        )
