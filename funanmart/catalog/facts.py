"""A working copy of a shop's logged tables, which notes every change that is made to it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from funanmart.catalog.tables import CATEGORIES, TABLES, Subject, Table, Values
from funanmart.catalog.till_categories import TillCategories
from funanmart.shops.models import Shop

NEW_CATEGORY = -1  # in a trial, the id of a category that would be made


class Difference(NamedTuple):
    """Both have the same fields."""

    before: Values
    after: Values


Differences = dict[Subject, Difference]


class Facts:
    """Rows are read when they are first needed, and nothing is written before `save`.

    A trial shows what a step would do. It makes no category, and is never saved.
    """

    def __init__(self, shop: Shop, is_trial: bool = False) -> None:
        self.shop = shop
        self.is_trial = is_trial
        self._rows: dict[Subject, Values | None] = {}
        self._whole_tables: set[str] = set()
        self._as_stored: dict[Subject, Values] = {}  # of the rows that were written to
        self._noted: Differences = {}
        self._former_categories: dict[tuple[str, ...], int | None] = {}  # by the till's path

    def load(self, subjects: Iterable[Subject]) -> None:
        """Read just these rows. Without this, `get` reads a whole table."""
        missing = defaultdict(list)
        for subject in subjects:
            if subject not in self._rows:
                missing[subject.table].append(subject)
        for name, wanted in missing.items():
            self._read(TABLES[name], {subject.id for subject in wanted})
            for subject in wanted:
                self._rows.setdefault(subject, _blank_row(subject))

    def get(self, subject: Subject) -> Values | None:
        """None for a product, a category or a supplier that has been deleted. Do not change the result."""
        if subject not in self._rows:
            self._read_whole(TABLES[subject.table])
            self._rows.setdefault(subject, _blank_row(subject))
        return self._rows[subject]

    def rows_of(self, table: Table) -> Iterator[tuple[Subject, Values]]:
        self._read_whole(table)
        rows = list(self._rows.items())
        return ((subject, values) for subject, values in rows if values and subject.table == table.name)

    def imagine(self, subject: Subject, values: Values) -> None:
        """A row that is not stored: one that a trial would add, or one that a later step has deleted."""
        self._rows[subject] = values

    def set(self, subject: Subject, **values: Any) -> None:
        """Notes only the values that differ."""
        if row := self.get(subject):
            self.state(subject, {name: value for name, value in values.items() if row[name] != value})

    def state(self, subject: Subject, values: Values) -> None:
        """Notes all the values. One that a person types again must outlast the undo of where it came from."""
        row = self.get(subject)
        if row is None or not values:
            return
        noted = self._noted.setdefault(subject, Difference({}, {}))
        for name in values:
            noted.before.setdefault(name, row[name])
        noted.after.update(values)
        self.put(subject, values)

    def put(self, subject: Subject, values: Values) -> None:
        """Notes nothing."""
        if row := self.get(subject):
            self._as_stored.setdefault(subject, dict(row))
            row.update(values)

    def claim(self, subject: Subject | None) -> None:
        """This product, supplier or category is in use, and so are the categories above it."""
        while subject and (row := self.get(subject)):
            self.set(subject, is_leftover=False)
            subject = CATEGORIES.row(row["parent_id"]) if row.get("parent_id") else None

    def category_of(self, till_path: tuple[str, ...]) -> int | None:
        """The category that a till means by this path. It is made if there is none."""
        if self.is_trial:
            return self._till_categories.known.get(till_path, NEW_CATEGORY)
        if till_path in self._former_categories:
            return self._former_categories[till_path]
        ids = [self._till_categories.category_of(till_path[: n + 1]) for n in range(len(till_path))]
        self.load(CATEGORIES.row(pk) for pk in ids if pk)
        return ids[-1] if ids else None

    def lead_to(self, till_paths: Iterable[tuple[str, ...]], category_id: int | None) -> None:
        """While steps are taken again: these paths lead where they did at the time. Nothing is stored."""
        self._former_categories.update(dict.fromkeys(till_paths, category_id))

    def take_differences(self) -> Differences:
        """What was noted since the last call."""
        noted, self._noted = self._noted, {}
        return noted

    def save(self) -> "frozenset[str]":
        """Gives the names of the fields that have changed, as in "product.name"."""
        rows: dict[str, dict[Subject, Values]] = defaultdict(dict)
        fields: dict[str, list[str]] = defaultdict(list)
        for subject, stored in self._as_stored.items():
            row = self._rows[subject] or {}
            if changed := [name for name, value in row.items() if value != stored[name]]:
                rows[subject.table][subject] = row
                fields[subject.table] += changed
        for name in rows:
            TABLES[name].save(self.shop, rows[name], {*fields[name]})
        self._as_stored = {}
        return frozenset(f"{table}.{name}" for table in fields for name in {*fields[table]})

    @cached_property
    def _till_categories(self) -> TillCategories:
        return TillCategories(self.shop)

    def _read_whole(self, table: Table) -> None:
        if table.name not in self._whole_tables:
            self._whole_tables.add(table.name)
            self._read(table, None)

    def _read(self, table: Table, ids: Collection[int] | None) -> None:
        for subject, values in table.load(self.shop, ids).items():
            self._rows.setdefault(subject, values)


def _blank_row(subject: Subject) -> Values | None:
    blank = TABLES[subject.table].blank
    return None if blank is None else dict(blank)
