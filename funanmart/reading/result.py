"""What the reader makes of a file."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pandas as pd

from forecasting.arrays import Floats
from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from funanmart.reading.layout.unused_columns import Unused
from funanmart.reading.lines.left_out import LeftOut
from funanmart.reading.lines.products import FileProduct, SoldAs
from funanmart.reading.options import Layout
from funanmart.reading.values.cells import excerpt
from funanmart.reading.values.units import unit_key
from funanmart.wording import Message


@dataclass(frozen=True, eq=False)
class ByUnit:
    """Sales before their units of measure are added up. The `product` of `daily` is a place in `ways`."""

    ways: list[SoldAs]
    daily: pd.DataFrame

    def converted(self, sizes: Sequence[float]) -> pd.DataFrame:
        """As `SalesFile.daily`, with each way's quantities multiplied by its size."""
        way = self.daily["product"].to_numpy()
        in_base_units = self.daily.assign(
            product=np.array([each.product for each in self.ways])[way],
            quantity=self.daily["quantity"] * np.array(sizes)[way],
        )
        return (
            in_base_units.groupby([*self.daily.columns.drop(["quantity", "revenue"])], as_index=False)
            .sum(min_count=1)
            .round({"quantity": 6, "revenue": 6})
        )


@dataclass(frozen=True, eq=False)
class SalesFile:
    products: list[FileProduct]
    # One row per product and day: `date`, `product` (a position in `products`), net `quantity`,
    # and `revenue` (NaN where the file gives none). Outlets that are kept apart each have their rows,
    # with `outlet` (a position in `outlets`).
    daily: pd.DataFrame
    lines: int
    last_day_cut_short: bool = False
    notes: list[Message] = field(default_factory=list)
    layout: Layout = field(default_factory=lambda: Layout((), "", 0))
    left_out: LeftOut = field(default_factory=LeftOut)
    outlets: tuple[str, ...] = ()  # those that were read, if the file names any
    # Minutes after midnight of the first day's first sale, and of the last day's last. None without times.
    first_minute: int | None = None
    last_minute: int | None = None
    unused_columns: dict[Unused, list[str]] = field(default_factory=dict)  # of numbers, by heading
    mismatches: list[Message] = field(default_factory=list)  # where the file contradicts what was read
    by_unit: ByUnit | None = None  # if the file names units. `daily` adds them up as they stand
    # The days that have cancelled, fully refunded or unpaid lines, even outside the days of `daily`. Each
    # comes with a position in `outlets`, which is 0 unless they are kept apart.
    cancelled_days: frozenset[tuple[date, int]] = frozenset()
    first_day_starts_late: bool = False  # by its times, as in an export from 15:00 on

    def notes_on_units(self) -> list[Message]:
        """For a reader who does not convert them."""
        ways = self.by_unit.ways if self.by_unit else []
        units = Counter(
            product for product, _ in {(product, unit_key(unit)) for product, unit in ways if unit}
        )
        mixed = sorted(product for product, count in units.items() if count > 1)
        text = (
            "Products sold in several units of measure, such as “%(example)s”: %(count)s. "
            "Their quantities were added up as they stand, without converting them."
        )
        return (
            [Message(text, count=len(mixed), example=excerpt(self.products[mixed[0]].name))] if mixed else []
        )

    @property
    def has_outlets_apart(self) -> bool:
        return "outlet" in self.daily

    def of_outlets(self, positions: Sequence[int]) -> pd.DataFrame:
        """Their rows of `daily`. With several outlets, a product can have several rows for one day."""
        return self.daily[self.daily["outlet"].isin(positions)] if self.has_outlets_apart else self.daily

    def history(self, outlet: int = 0) -> tuple[History, list[tuple[str, ...]]]:
        """The file as the forecasting package takes it, and the path of each of its categories.

        An outlet's runs from its first sale to the file's last. The days after its own last are unknown.
        """
        hierarchy, categories = Hierarchy.from_paths([product.category for product in self.products])
        own = self.of_outlets([outlet])
        history = History.of(own["date"].min().date(), hierarchy, self.table("quantity", outlet))
        history.missing[-1] = self.last_day_cut_short
        history.missing[(own["date"].max() - own["date"].min()).days + 1 :] = True
        return history, categories

    def table(self, column: str, outlet: int = 0) -> Floats:
        """A column of `daily` as products by the days of `history`."""
        own = self.of_outlets([outlet])
        first_day = own["date"].min()
        values = np.zeros((len(self.products), (self.daily["date"].max() - first_day).days + 1))
        values[own["product"], (own["date"] - first_day).dt.days] = own[column].fillna(0)
        return values
