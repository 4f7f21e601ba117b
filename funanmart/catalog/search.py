"""Searching by words, whatever their case and accents.

It is done here and not in SQL, where SQLite knows the case of English letters only, and neither database
ignores accents without an extension.
"""

import unicodedata
from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import QuerySet

from funanmart.catalog.models import Product, ProductQuerySet
from funanmart.catalog.product_index import code_key
from funanmart.shops.models import Shop

# Letters that Unicode does not take apart into a plain letter and an accent.
PLAIN_LETTERS = str.maketrans("đøłıħ", "dolih")

Rows = TypeVar("Rows", bound=QuerySet[Any])


def plain(text: str) -> str:
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text).casefold().translate(PLAIN_LETTERS)
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def finder(search: str) -> Callable[[str], bool]:
    """A test of whether a text has every word of the search, in any order."""
    words = plain(search).split()
    return lambda text: all(map(plain(text).__contains__, words))


def products(shop: Shop, search: str) -> ProductQuerySet:
    """The shop's products that fit by name, code or barcode. A merged code also finds the kept product."""
    listed = Product.objects.filter(shop=shop)
    if not search.strip():
        return listed
    fits, key = finder(search), code_key(search)
    every, chosen = set(), set()
    rows = listed.values_list("pk", "merged_into", "name", "code", "barcodes")
    for pk, merged_into, name, code, barcodes in rows:
        codes = [code, *barcodes]
        every.add(pk)
        if fits(" ".join([name, *codes])) or (key.isdecimal() and key in map(code_key, codes)):
            chosen |= {pk, merged_into or pk}
    return _only(listed, chosen, every)


def by_name_or_code(rows: QuerySet[Any], search: str) -> QuerySet[Any]:
    """For any other table with these two columns."""
    fits = finder(search)
    texts = {pk: f"{name} {code}" for pk, name, code in rows.values_list("pk", "name", "code")}
    return _only(rows, {pk for pk, text in texts.items() if fits(text)}, set(texts))


def _only(rows: Rows, chosen: set[int], every: set[int]) -> Rows:
    """Names the shorter list of ids, since SQLite limits how many values one query may have."""
    return (
        rows.filter(pk__in=chosen) if 2 * len(chosen) <= len(every) else rows.exclude(pk__in=every - chosen)
    )
