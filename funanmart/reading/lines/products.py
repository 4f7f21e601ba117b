"""Which product each line is about."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forecasting.arrays import Floats
from funanmart import category_paths
from funanmart.reading import limits, refusals
from funanmart.reading.lines.table import Mask, Table
from funanmart.reading.options import ColumnRole
from funanmart.reading.refusals import refusal
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import excerpt, name_key, shortened
from funanmart.reading.values.renames import NameChange, replacements
from funanmart.reading.values.units import unit_name
from funanmart.wording import Message, gettext_noop

LEVELS = (ColumnRole.DEPARTMENT, ColumnRole.CATEGORY, ColumnRole.SUBCATEGORY)
SPELLINGS_PER_PRODUCT = 10  # on average; bounds the work before the products can be counted


@dataclass(frozen=True)
class FileProduct:
    code: str  # unique in the file; the name where the till gives no usable code
    name: str
    category: tuple[str, ...]  # from the top down; empty for none
    code_from_file: bool = True  # False where the name stands in for a missing or rounded code
    barcodes: tuple[str, ...] = ()  # from a second column of codes
    unit_name: str = ""  # of the quantities, once they are converted
    units: dict[str, float] = field(default_factory=dict)  # the sizes that were learnt while converting
    reuses_code: bool = False  # the shop's catalogue has this code for another product


class SoldAs(NamedTuple):
    product: int  # a place among the file's products
    unit: str


Identified = tuple[list[FileProduct], list[SoldAs], NDArray[np.int32]]


@dataclass
class Spelling:
    """One way in which the file writes a product."""

    codes: list[str]
    parent: str
    name: str
    variant: str
    category: tuple[str, ...]
    unit: str
    code: str = ""

    @property
    def full_name(self) -> str:
        if not self.variant or self.name.casefold().endswith(
            (f" {self.variant.casefold()}", f"{self.variant.casefold()})")
        ):
            return self.name
        return f"{self.name} ({self.variant})" if self.name else ""


def identify(
    table: Table,
    kept: Mask,
    day: NDArray[np.int32],
    price: Floats,
    old_names: Mapping[str, str],
    notes: list[Message],
) -> Identified:
    """The products in the order of their first line, each way of selling them, and each kept line's way.

    `day` and `price`, of one unit, are for the kept lines; the price is NaN unless it is above 0.
    `old_names` is that of ReadOptions.
    """
    spelling_of, spellings, newest_last = _spellings(table, kept, day)
    prices = pd.Series(price, copy=False).groupby(spelling_of).median().tolist()
    products, place_of = tell_apart(spellings, newest_last, prices, old_names, notes)
    ways: dict[SoldAs, int] = {}
    way_of = [
        ways.setdefault(SoldAs(place, spelling.unit), len(ways))
        for place, spelling in zip(place_of, spellings, strict=True)
    ]
    return products, list(ways), np.array(way_of, np.int32)[spelling_of]


def tell_apart(
    spellings: list[Spelling],
    newest_last: list[int],
    prices: list[float],
    old_names: Mapping[str, str],
    notes: list[Message],
) -> tuple[list[FileProduct], list[int]]:
    """The products, and each spelling's place among them. `newest_last` has positions in `spellings`."""
    _choose_codes(spellings, notes)
    _part_reused_codes([(spellings[n], prices[n]) for n in newest_last], old_names, notes)
    coded: dict[str, set[str]] = defaultdict(set)
    for spelling in spellings:
        if spelling.code:
            coded[name_key(spelling.full_name)].add(spelling.code)
    places: dict[tuple[str, str], int] = {}
    place_of = []
    for spelling in spellings:
        name = name_key(spelling.full_name)
        # A line without a code belongs to the one coded product of that name, if there is just one.
        code = spelling.code or (next(iter(coded[name])) if len(coded.get(name, ())) == 1 else "")
        place_of.append(places.setdefault((code, "" if code else name), len(places)))
    if len(places) > limits.MAX_PRODUCTS:
        raise refusal(refusals.TOO_MANY_PRODUCTS, limit=limits.MAX_PRODUCTS)
    groups: list[list[Spelling]] = [[] for _ in places]
    for number in newest_last:
        groups[place_of[number]].append(spellings[number])
    taken = {code for code, _ in places}
    products = [_product(code, group, taken) for (code, _), group in zip(places, groups, strict=True)]
    _note_renamed(products, groups, notes)
    return products, place_of


def _spellings(
    table: Table, kept: Mask, day: NDArray[np.int32]
) -> tuple[NDArray[np.intp], list[Spelling], list[int]]:
    """Each kept line's spelling, the spellings, and their order by the last day on which each was used."""
    lines = np.flatnonzero(kept)
    spelling_of = np.zeros(len(lines), np.intp)
    for cells in table.every(
        ColumnRole.CODE, ColumnRole.PARENT_CODE, ColumnRole.NAME, ColumnRole.VARIANT, *LEVELS, ColumnRole.UNIT
    ):
        spelling_of, _ = pd.factorize(spelling_of * len(cells.values) + cells.codes[lines])
    count = spelling_of.max() + 1
    if count > SPELLINGS_PER_PRODUCT * limits.MAX_PRODUCTS:
        raise refusal(refusals.TOO_MANY_PRODUCTS, limit=limits.MAX_PRODUCTS)
    example, last_day = np.zeros(count, np.intp), np.zeros(count, day.dtype)
    example[spelling_of] = lines
    np.maximum.at(last_day, spelling_of, day)

    def texts(line: int, *roles: ColumnRole) -> list[str]:
        return [text for cells in table.every(*roles) if not codes.is_blank(text := cells.at(line))]

    spellings = [
        Spelling(
            [codes.expanded(code) for code in texts(line, ColumnRole.CODE)],
            codes.expanded("".join(texts(line, ColumnRole.PARENT_CODE)[:1])),
            " ".join(texts(line, ColumnRole.NAME)),
            ", ".join(
                text for text in texts(line, ColumnRole.VARIANT) if not words.is_one_of(text, "no_variant")
            ),
            category_path(texts(line, *LEVELS)),
            unit_name("".join(texts(line, ColumnRole.UNIT)[:1])),
        )
        for line in example
    ]
    _unify_categories(spellings)
    return spelling_of, spellings, np.lexsort((example, last_day)).tolist()


def category_path(levels: list[str]) -> tuple[str, ...]:
    parts = (part.strip() for level in levels for part in category_paths.split_from_till(level))
    named = [part for part in parts if part and not words.is_one_of(part, "no_category")]
    return tuple(shortened(part, limits.MAX_CATEGORY_LENGTH) for part in named[: limits.MAX_CATEGORY_DEPTH])


def _unify_categories(spellings: list[Spelling]) -> None:
    """Spellings such as "Minuman" and "MINUMAN" become one category, under the commonest."""
    uses: dict[str, list[str]] = defaultdict(list)
    for spelling in spellings:
        for part in spelling.category:
            uses[name_key(part)].append(part)
    usual = {part: max(sorted(set(parts)), key=parts.count) for parts in uses.values() for part in set(parts)}
    for spelling in spellings:
        spelling.category = tuple(usual[part] for part in spelling.category)


def unusable_codes(spellings: list[Spelling]) -> tuple[list[str], set[str]]:
    """The codes that a spreadsheet has rounded, and all that tell no product: also placeholders such as 0."""
    names: dict[str, set[str]] = defaultdict(set)
    for spelling in spellings:
        for code in filter(None, [*spelling.codes, spelling.parent]):
            names[code].add(name_key(spelling.name))
    rounded = [code for code in names if codes.is_rounded(code)]
    doubtful = [code for code in names if codes.is_doubtful(code)]
    shared = [code for code in doubtful if len(names[code]) > 1]
    # Where one long barcode was rounded, the others that end in zeros were too.
    long = [code for code in doubtful if len(code) > 11 and code.isdecimal()]
    rounded += long if set(long) & set(shared) else []
    return rounded, {"", *rounded, *shared}


def _choose_codes(spellings: list[Spelling], notes: list[Message]) -> None:
    rounded, unusable = unusable_codes(spellings)
    for spelling in spellings:
        spelling.code = next((code for code in spelling.codes if code not in unusable), "")
        if not spelling.code and spelling.parent not in unusable:
            spelling.code = f"{spelling.parent} ({spelling.variant})" if spelling.variant else spelling.parent
        if not spelling.code and not spelling.name:
            spelling.code = next(filter(None, [*spelling.codes, spelling.parent]))
            if spelling.code in rounded:
                raise refusal(refusals.ROUNDED_CODES, example=excerpt(spelling.code))
    if rounded:
        text = gettext_noop(
            "A spreadsheet has rounded codes such as “%(example)s”, so these products are told apart by name."
        )
        notes.append(Message(text, example=excerpt(rounded[0])))


def _part_reused_codes(
    newest_last: list[tuple[Spelling, float]], old_names: Mapping[str, str], notes: list[Message]
) -> None:
    """A code stays with its newest product. One that had it before is known by its name."""
    by_code: dict[str, dict[str, tuple[str, float]]] = defaultdict(dict)
    for spelling, price in reversed(newest_last):
        if spelling.code and spelling.name:
            by_code[spelling.code].setdefault(name_key(spelling.name), (spelling.name, price))
    changes: list[NameChange] = []
    for code, names in by_code.items():
        (new, new_price), *older = names.values()
        changes += [NameChange(code, old, new, new_price / price) for old, price in older]
    replaced = compress(changes, replacements(changes, old_names, notes))
    former = {(change.code, name_key(change.old)) for change in replaced}
    for spelling, _ in newest_last:
        if (spelling.code, name_key(spelling.name)) in former:
            spelling.code, spelling.codes = "", []


def stand_in_code(name: str, taken: set[str]) -> str:
    """For a product without a code. It is added to `taken`."""
    while (code := shortened(name, limits.MAX_CODE_LENGTH)) in taken:
        name += " *"
    taken.add(code)
    return code


def _product(code: str, group: list[Spelling], taken: set[str]) -> FileProduct:
    """A product that was renamed or moved has its newest name and category."""
    named = [spelling for spelling in group if spelling.name]
    name = code
    if named:
        one_variant = len({spelling.variant for spelling in named}) == 1
        name = named[-1].full_name if one_variant or not code else named[-1].name
    category = next((spelling.category for spelling in reversed(group) if spelling.category), ())
    other_codes = {other for spelling in group for other in spelling.codes} - {code}
    return FileProduct(
        shortened(code, limits.MAX_CODE_LENGTH) or stand_in_code(name, taken),
        shortened(name, limits.MAX_NAME_LENGTH),
        category,
        code_from_file=bool(code),
        barcodes=tuple(sorted(filter(codes.is_barcode, other_codes))),
    )


def _note_renamed(products: list[FileProduct], groups: list[list[Spelling]], notes: list[Message]) -> None:
    names = ({name_key(spelling.name) for spelling in group if spelling.name} for group in groups)
    if renamed := [product for product, own in zip(products, names, strict=True) if len(own) > 1]:
        text = gettext_noop(
            "Codes that appear under several names: %(count)s. Each is one product with its newest name, "
            "such as “%(example)s”."
        )
        notes.append(Message(text, count=len(renamed), example=excerpt(renamed[0].name)))
