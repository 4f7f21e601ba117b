"""Which product each row of a purchase file is about."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from statistics import median

from funanmart.reading.lines.products import FileProduct, Spelling, category_path, tell_apart
from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.days import Days
from funanmart.reading.purchases.figures import Figures
from funanmart.reading.purchases.rows import PurchaseRow
from funanmart.reading.values import codes, words
from funanmart.wording import Message

Role = ColumnRole
Naming = tuple[tuple[str, ...], str, str, str]  # codes, name, variant and category
FREE_MARK = re.compile(r" ?[(\[](?:bonus|gratis|free|foc)[)\]]$", re.IGNORECASE)  # as in "Mie (Bonus)"


def names_a_product(row: PurchaseRow) -> bool:
    written_codes, name, *_ = _naming(row)
    return bool(written_codes or name)


def is_fee(row: PurchaseRow) -> bool:
    written_codes, name, *_ = _naming(row)
    return words.is_fee(name) or (not written_codes and words.is_one_of(name, "not_product"))


def identify(
    rows: list[PurchaseRow], figures: Figures, days: Days, old_names: Mapping[str, str], notes: list[Message]
) -> dict[PurchaseRow, FileProduct]:
    """By the rules for sales, so a product that was renamed has its newest name on all its rows."""
    oldest_first = sorted(rows, key=lambda row: days.bought_on(row.facts.get(Role.DATE, "")) or date.min)
    namings = {row: _naming(row) for row in oldest_first}
    newest_last = list(dict.fromkeys(reversed(namings.values())))[::-1]
    costs = defaultdict(list)
    for row, naming in namings.items():
        cost = figures.value(row.cell(Role.COST))
        if cost and cost > 0:
            costs[naming].append(cost)
    spellings = [
        Spelling(list(written_codes), "", name, variant, category_path([category]), "")
        for written_codes, name, variant, category in newest_last
    ]
    typical_costs = [median(costs[naming] or [math.nan]) for naming in newest_last]
    products, places = tell_apart(spellings, list(range(len(spellings))), typical_costs, old_names, notes)
    place_of = dict(zip(newest_last, places, strict=True))
    return {row: products[place_of[naming]] for row, naming in namings.items()}


def _naming(row: PurchaseRow) -> Naming:
    written = row.texts(Role.CODE, Role.BARCODE)
    written_codes = tuple(codes.expanded(code) for code in written if not codes.is_blank(code))
    variant = "" if words.is_one_of(row.text(Role.VARIANT), "no_variant") else row.text(Role.VARIANT)
    name = FREE_MARK.sub("", row.text(Role.NAME))
    return written_codes, name, variant, row.text(Role.CATEGORY)
