"""Products that come as fields and not as a file, as from a till's service.

They are told apart by the same rules as a file's, so that a till's export and its service name the same
products.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from funanmart.reading.items import identities
from funanmart.reading.lines import products
from funanmart.reading.lines.products import FileProduct, Spelling
from funanmart.reading.options import ALL, RENAMED
from funanmart.reading.values import codes, words
from funanmart.reading.values.cells import text_of


class Naming(NamedTuple):
    code: str
    name: str
    variant: str = ""
    category: str = ""
    barcode: str = ""

    @property
    def is_product(self) -> bool:
        """False for a fee, a typed-in amount, and a line that names nothing."""
        has_code = not codes.is_blank(text_of(self.code))
        is_typed_in = not has_code and words.is_one_of(self.name, "not_product")
        return (has_code or bool(text_of(self.name))) and not is_typed_in and not words.is_fee(self.name)


def sold_products(oldest_first: Sequence[Naming]) -> tuple[list[FileProduct], list[int]]:
    """The products of these lines of sales, and each line's position among them."""
    newest_last = list(dict.fromkeys(reversed(oldest_first)))[::-1]
    spellings = [_spelling(naming, [naming.code]) for naming in newest_last]
    order = list(range(len(spellings)))
    # A till's service knows its products by id, so a code with a new name is a renamed product.
    found, places = products.tell_apart(spellings, order, [math.nan] * len(order), {ALL: RENAMED}, [])
    place_of = dict(zip(newest_last, places, strict=True))
    return found, [place_of[naming] for naming in oldest_first]


def listed_products(namings: Sequence[Naming]) -> list[FileProduct | None]:
    """One for each row of an item list. None for a row with neither a code nor a name."""
    spellings = [_spelling(naming, [naming.code, naming.barcode]) for naming in namings]
    _, unusable = products.unusable_codes(spellings)
    return [identities.product_of(spelling, unusable) for spelling in spellings]


def _spelling(naming: Naming, written_codes: list[str]) -> Spelling:
    own_codes = [codes.expanded(code) for code in map(text_of, written_codes) if not codes.is_blank(code)]
    variant = "" if words.is_one_of(naming.variant, "no_variant") else text_of(naming.variant)
    category = products.category_path([text_of(naming.category)])
    return Spelling(own_codes, "", text_of(naming.name), variant, category, "")
