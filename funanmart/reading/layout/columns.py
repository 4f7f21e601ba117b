"""The roles given to a header's columns so far. The owner's choices are in place from the start."""

from collections import defaultdict
from collections.abc import Callable, Mapping

from funanmart.reading.layout.header import Header
from funanmart.reading.layout.sample import Sample
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import text_of

Test = Callable[[int], object]
CODED_SHARE = 0.7  # of the rows; the others may be totals


def _any(position: int) -> bool:
    return True


class Columns:
    """A `kind` is a list in the vocabulary's [columns]; where none is given, it has the role's name."""

    def __init__(self, header: Header, chosen: Mapping[int, ColumnRole]) -> None:
        self.header = header
        self.sample = Sample(header)
        self.chosen = chosen
        self.meanings = [words.meanings(label) for label in header.labels]
        self.roles = dict(chosen)
        self.row_total: int | None = None  # the sum of the days or products across the top
        self.positions: dict[ColumnRole, list[int]] = defaultdict(list)
        for position in sorted(chosen, key=lambda p: (self.rank(p, chosen[p]), p)):
            self.positions[chosen[position]].append(position)

    def first(self, role: ColumnRole) -> int | None:
        return next(iter(self.positions[role]), None)

    def guessed(self, role: ColumnRole) -> int | None:
        """The role's column, unless the owner chose it."""
        return None if self.first(role) in self.chosen else self.first(role)

    def has(self, *roles: ColumnRole) -> bool:
        return any(self.positions[role] for role in roles)

    @property
    def product(self) -> list[int]:
        return (
            self.positions[ColumnRole.NAME]
            + self.positions[ColumnRole.CODE]
            + self.positions[ColumnRole.PARENT_CODE]
        )

    @property
    def names_products(self) -> bool:
        """A column of codes that many lines leave empty does not."""
        rows = self.sample.rows
        coded = sum(any(not codes.is_blank(text_of(row[p])) for p in self.product) for row in rows)
        return self.has(ColumnRole.NAME) or (bool(self.product) and coded >= CODED_SHARE * len(rows))

    @property
    def has_days_across(self) -> bool:
        return len(self.header.days) > 1 and not self.has(ColumnRole.DATE)

    def rank(self, position: int, kind: str) -> int:
        return self.meanings[position].get(kind, words.LOOSE + 1)

    def key(self, position: int) -> frozenset[str]:
        return words.key(self.header.labels[position])

    def free(self) -> list[int]:
        return [position for position in range(len(self.meanings)) if position not in self.roles]

    def matching(self, kind: str, test: Test = _any) -> list[int]:
        """Free columns with such a heading: filled before blank, then by rank, then the most varied."""
        headed = [p for p in self.free() if kind in self.meanings[p] and test(p)]
        cells = self.sample.cells
        return sorted(headed, key=lambda p: (not cells(p), self.rank(p, kind), -len(set(cells(p)))))

    def give(self, role: ColumnRole, positions: list[int]) -> None:
        self.roles |= dict.fromkeys(positions, role)
        self.positions[role] += positions

    def release(self, position: int) -> None:
        self.positions[self.roles.pop(position)].remove(position)

    def take(self, role: ColumnRole, kind: str = "", test: Test = _any) -> None:
        """Gives the role to the best column, unless one has it already."""
        if not self.has(role):
            self.give(role, self.matching(kind or role, test)[:1])

    def take_all(self, role: ColumnRole, kind: str = "", test: Test = _any) -> None:
        if role not in self.chosen.values():
            positions = sorted(self.matching(kind or role, test))
            self.give(role, sorted(positions, key=lambda p: self.rank(p, kind or role)))
