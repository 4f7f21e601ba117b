"""What the reader makes of a file."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forecasting.hierarchy import Hierarchy
from forecasting.history import History
from funanmart.reading.lines.left_out import LeftOut
from funanmart.reading.lines.products import FileProduct
from funanmart.reading.options import Layout
from funanmart.wording import Message


@dataclass(frozen=True, eq=False)
class SalesFile:
    products: list[FileProduct]
    # One row per product and day: `date`, `product` (a position in `products`), net `quantity`,
    # and `revenue` (NaN where the file gives none).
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

    def history(self) -> tuple[History, list[tuple[str, ...]]]:
        """The file as the forecasting package takes it, and the path of each of its categories."""
        hierarchy, categories = Hierarchy.from_paths([product.category for product in self.products])
        first_day = self.daily["date"].min()
        day = (self.daily["date"] - first_day).dt.days.to_numpy()
        units = np.zeros((len(self.products), day.max() + 1))
        units[self.daily["product"].to_numpy(), day] = self.daily["quantity"].to_numpy()
        history = History.of(first_day.date(), hierarchy, units)
        history.missing[-1] = self.last_day_cut_short
        return history, categories
