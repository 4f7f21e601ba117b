"""The `--promotions` flag, which `forecast` and `replay` share."""

import argparse
import sys
from datetime import date
from pathlib import Path

from forecasting.arrays import Floats
from forecasting.discounts import daily_prices, discount_of
from forecasting.history import History
from forecasting.problem import Promotion
from funanmart.cli.sales_file import with_flags
from funanmart.reading import Question, SalesFile, UnreadableError, name_key
from funanmart.reading.promotion_lists import ListedPromotion, read_promotions
from funanmart.wording import Message, UserError

LINES_NAMED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    text = "past and planned ones, in the columns code, first_day, last_day, and optionally kind and price"
    parser.add_argument("--promotions", type=Path, metavar="FILE", help=text)


def read(path: Path | None, date_order: str, sales: SalesFile, history: History) -> tuple[Promotion, ...]:
    return by_outlet(path, date_order, sales, [history])[0]


def by_outlet(
    path: Path | None, date_order: str, sales: SalesFile, histories: list[History]
) -> list[tuple[Promotion, ...]]:
    """Every promotion runs in every outlet, at a discount from that outlet's prices."""
    if path is None:
        return [()] * len(histories)
    try:
        listed = read_promotions(path, date_order, histories[0].next_day)
    except UnreadableError as error:
        cause = with_flags(error) if isinstance(error, Question) else error
        raise UserError(Message("%(file)s: %(cause)s", file=path.name, cause=str(cause))) from None
    products, found = _Products(sales), []
    for row in listed.rows:
        if chosen := products.of(row):
            found.append((row, chosen))
        else:
            listed.left_out.append((row.line, row.unknown))
    for note in listed.notes:
        print(note, file=sys.stderr)
    if listed.left_out:
        causes = " ".join(f"Line {line}: {cause}" for line, cause in listed.left_out[:LINES_NAMED])
        print(f"Promotions left out: {len(listed.left_out)}. {causes}", file=sys.stderr)
    return [
        _priced(found, history.first_day, daily_prices(sales.table("revenue", outlet), history.units))
        for outlet, history in enumerate(histories)
    ]


def _priced(
    found: list[tuple[ListedPromotion, tuple[int, ...]]], first_day: date, prices: Floats
) -> tuple[Promotion, ...]:
    promotions = []
    for row, chosen in found:
        discount = discount_of(prices[chosen[0]], (row.first_day - first_day).days, row.price)
        promotions.append(Promotion(row.first_day, row.last_day, chosen, row.kind, discount))
    return tuple(promotions)


class _Products:
    def __init__(self, sales: SalesFile) -> None:
        self.listed = sales.products
        self.by_code = {product.code: (number,) for number, product in enumerate(sales.products)}
        self.by_name: dict[str, list[int]] = {}
        for number, product in enumerate(sales.products):
            self.by_name.setdefault(name_key(product.name), []).append(number)

    def of(self, row: ListedPromotion) -> tuple[int, ...]:
        if row.code or row.name:
            named = self.by_name.get(name_key(row.name), [])
            return self.by_code.get(row.code) or (tuple(named) if len(named) == 1 else ())
        return tuple(
            number
            for number, product in enumerate(self.listed)
            if not row.category
            or any(row.is_in(product.category[: depth + 1]) for depth in range(len(product.category)))
        )
