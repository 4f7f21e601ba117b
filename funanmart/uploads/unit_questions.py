"""Turning a file's units of measure into each product's base unit, and asking where a size is unknown."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductIndex
from funanmart.catalog.units import Units
from funanmart.purchasing import terms
from funanmart.reading import FileProduct, SalesFile, UnreadableError
from funanmart.reading.values.cells import excerpt
from funanmart.reading.values.units import PIECE, SINGLES, is_measure, unit_key
from funanmart.shops.models import Shop
from funanmart.wording import Message, gettext_noop

# Two prices that differ by less than this factor are for the same amount of a product.
SAME_PRICE = 1.5
# What is bought in one of these is seldom sold in it, so a purchase does not make it the base unit.
BULK_UNITS = {"dus", "bal", "slof", "renceng", "krat", "peti", "koli", "case", "crate"}

UNKNOWN_SIZE = gettext_noop("It is not known how much one %(unit)s of “%(name)s” is.")
LEFT_UNCONVERTED = gettext_noop(
    "Products sold in a unit of unknown size, such as “%(example)s”: %(count)s. Each such unit counts as one."
)


class Answer(NamedTuple):
    code: str  # as in the file
    unit: str
    size: float | None  # None: the owner does not know


class UnitQuestion(NamedTuple):
    code: str
    name: str
    unit: str
    base: str
    guess: float | None  # its size, going by the prices

    @property
    def is_smaller(self) -> bool:
        """Then it is easier to say how many of the unit are in the base unit."""
        return self.guess < 1 if self.guess else _is_plain(self.unit) and not _is_plain(self.base or PIECE)


class UnknownUnitsError(UnreadableError):
    def __init__(self, questions: list[UnitQuestion]) -> None:
        super().__init__(Message(UNKNOWN_SIZE, unit=questions[0].unit, name=excerpt(questions[0].name)))
        self.questions = questions


class Sizer:
    """Works out units product by product, and gathers the questions that remain."""

    def __init__(
        self,
        shop: Shop,
        stored: Iterable[Product | None],
        answers: Iterable[Sequence[object]],
        is_for_purchases: bool = False,
    ) -> None:
        self.is_for_purchases = is_for_purchases
        self.shop, self.stored_ids = shop, [product.pk for product in stored if product]
        self.answers: dict[tuple[object, object], object] = {
            (code, unit): size for code, unit, size in answers
        }
        self.questions: list[UnitQuestion] = []
        self._prices: dict[int, float] | None = None

    def units_of(
        self,
        listed: FileProduct,
        stored: Product | None,
        units: Units,
        prices: Mapping[str, float],
        is_as_sold: bool,
    ) -> Units:
        """`units` with what can be learnt about the units that the file names.

        `prices` has each of those units, with NaN for no price. A file of sales `is_as_sold`: if it names
        one unit for a product, that is the unit of its earlier sales too.
        """
        for unit in prices:
            if isinstance(size := self.answers.get((listed.code, unit)), int | float):
                units = units.with_size(unit, size)
        if not units.base:
            units = replace(units, base=self._base(stored, units, prices, is_as_sold))
        for unit in prices:
            if units.size_of(unit) is not None or (listed.code, unit) in self.answers:
                continue
            in_file = [price / size for name, price in prices.items() if (size := units.size_of(name))]
            base_price = next((price for price in in_file if price > 0), None) or self._price(stored)
            ratio = prices[unit] / base_price
            if _is_about_one(ratio):
                units = units.with_size(unit, 1)
            else:
                name = stored.name if stored else listed.name
                guess = ratio if ratio > 0 else None
                self.questions.append(UnitQuestion(listed.code, name, unit, units.base, guess))
        return units

    def _base(
        self, stored: Product | None, units: Units, prices: Mapping[str, float], is_as_sold: bool
    ) -> str:
        """A name for the unit in which the product's quantities are, or will be, stored. May be empty."""
        sized = set(map(unit_key, units.sizes))
        free = [unit for unit in prices if unit and unit_key(unit) not in sized]
        for unit in sorted(free, key=lambda each: _order_as_base(each, prices[each])):
            ratio = prices[unit] / self._price(stored)
            if ratio > 0 and not _is_about_one(ratio) and not (_is_plain(unit) and ratio > 1 / 2):
                continue
            is_bought_in_bulk = self.is_for_purchases and unit_key(unit) in BULK_UNITS
            is_the_first_unit = is_as_sold or (stored is None and not is_bought_in_bulk)
            if ratio > 0 or _is_plain(unit) or (not sized and is_the_first_unit):
                return unit
        return ""

    def _price(self, stored: Product | None) -> float:
        """Of its base unit, or NaN."""
        if stored is None:
            return math.nan
        if self._prices is None:
            prices = terms.prices(self.shop, self.stored_ids).tolist()
            self._prices = dict(zip(self.stored_ids, prices, strict=True))
        return self._prices[stored.pk] or math.nan


def _is_plain(unit: str) -> bool:
    """A piece or a measure, and no container."""
    return unit_key(unit) in SINGLES or is_measure(unit)


def _is_about_one(ratio: float) -> bool:
    return 1 / SAME_PRICE < ratio < SAME_PRICE


def _order_as_base(unit: str, price: float) -> tuple[bool, bool, float]:
    """A piece, a kilo or a litre first, then another plain unit, and then the cheapest."""
    return unit_key(unit) not in (PIECE, "kg", "l"), not _is_plain(unit), price if price > 0 else math.inf


def in_base_units(shop: Shop, sales: SalesFile, answers: Iterable[Sequence[object]]) -> SalesFile:
    """Raises UnknownUnitsError."""
    if sales.by_unit is None:
        return sales
    priced = sales.by_unit.daily.dropna().groupby("product")[["quantity", "revenue"]].sum()
    price_of = (priced["revenue"] / priced["quantity"].where(priced["quantity"] > 0)).to_dict()
    prices: list[dict[str, float]] = [{} for _ in sales.products]
    for way, (place, unit) in enumerate(sales.by_unit.ways):
        prices[place][unit] = price_of.get(way, math.nan)

    matches = ProductIndex(shop).match(sales.products)
    sizer = Sizer(shop, matches, answers)
    units = [
        sizer.units_of(listed, stored, stored.units if stored else Units(), own, is_as_sold=True)
        for listed, stored, own in zip(sales.products, matches, prices, strict=True)
    ]
    if sizer.questions:
        error = UnknownUnitsError(sizer.questions)
        error.layout = sales.layout
        raise error

    sizes = [units[place].size_of(unit) for place, unit in sales.by_unit.ways]
    notes = list(sales.notes)
    if unknown := {way.product for way, size in zip(sales.by_unit.ways, sizes, strict=True) if size is None}:
        example = excerpt(sales.products[min(unknown)].name)
        notes.append(Message(LEFT_UNCONVERTED, example=example, count=len(unknown)))
    products = [
        replace(listed, unit_name=own.base if any(named) else "", units=own.sizes_of(named))
        for listed, own, named in zip(sales.products, units, prices, strict=True)
    ]
    daily = sales.by_unit.converted([size or 1.0 for size in sizes])
    return replace(sales, products=products, daily=daily, notes=notes, by_unit=None)
