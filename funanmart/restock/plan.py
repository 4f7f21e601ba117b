"""What to order, worked out from the current run and the latest counts."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from forecasting.uncertainty import demand_over
from funanmart.catalog.models import Product
from funanmart.forecasts import storage
from funanmart.forecasts.models import Run
from funanmart.restock.models import OrderSettings


@dataclass(frozen=True)
class Line:
    product: Product
    expected: float
    target: float
    stock: float | None  # None: never counted
    order: int | None
    runs_out: date | None

    @property
    def urgency(self) -> tuple[int, date, float]:
        group = 0 if self.order else 1 if self.stock is None else 2
        return group, self.runs_out or date.max, -self.expected


def lines(run: Run, products: list[Product], settings: OrderSettings) -> list[Line]:
    """Most urgent first."""
    forecasts = storage.product_forecasts(run, [product.pk for product in products])
    expected = forecasts.daily[:, : settings.cover_days].sum(axis=1)
    targets = demand_over(forecasts.spread, expected, settings.cover_days).quantile(
        settings.service_percent / 100
    )
    counts = dict(run.shop.stock_counts.order_by("pk").values_list("product", "quantity"))
    found = []
    for product, daily, mean, target in zip(products, forecasts.daily, expected, targets, strict=True):
        stock = counts.get(product.pk)
        order = runs_out = None
        if stock is not None:
            order = max(math.ceil(target - stock), 0)
            short = np.flatnonzero(daily.cumsum() > stock)
            runs_out = run.first_day + timedelta(days=int(short[0])) if len(short) else None
        found.append(Line(product, mean, target, stock, order, runs_out))
    return sorted(found, key=lambda line: line.urgency)
