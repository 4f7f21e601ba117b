"""A till with several stores lists the stock of each, in columns or in rows. Which is this shop's?"""

import re
from itertools import pairwise

from funanmart.reading.layout.header import Header, filled
from funanmart.reading.options import ALL, Choice, Question
from funanmart.reading.values import words
from funanmart.reading.values.cells import excerpt, name_key, text_of
from funanmart.wording import Message, gettext_noop

MOST_OFFERED = 50
_SHELF_CODE = re.compile(r"[A-Za-z]|[A-Za-z]{1,3}[-. ]?\d[\d.-]*[A-Za-z]?")


def choose(
    stores: list[str], chosen: tuple[str, ...], shop_name: str, outlet_names: tuple[str, ...]
) -> list[str]:
    """As the owner chose, or else the one that is named like the shop. Raises Question."""
    # A shop floor and its back room may be added together. Two outlets each have their own stock.
    may_add = len(outlets_among(stores, outlet_names)) < 2
    if len(stores) < 2 or (ALL in chosen and may_add):
        return stores
    answered = [store for store in stores if name_key(store) in map(name_key, chosen)]
    if answered and len(outlets_among(answered, outlet_names)) < 2:
        return answered
    if len(fitting := _named_like(shop_name, stores)) == 1:
        return fitting
    label = gettext_noop("Only “%(outlet)s”")
    choices = [Choice(store, Message(label, outlet=store)) for store in stores[:MOST_OFFERED]]
    if may_add:
        choices.append(Choice(ALL, Message(gettext_noop("All of them, added together"))))
    ask = gettext_noop("The list has the stock of several places. Which is this shop's?")
    raise Question(Message(ask), "outlets", choices)


def _named_like(name: str, stores: list[str]) -> list[str]:
    """Those with just that name, or else those with all its words: "Cabang Pasar" for "Pasar"."""
    wanted = words.split(name)
    same = [store for store in stores if words.split(store) == wanted]
    return same or [store for store in stores if wanted and set(wanted) <= set(words.split(store))]


def outlets_among(stores: list[str], outlet_names: tuple[str, ...]) -> set[str]:
    """The stores that are outlets of the shop. Either name may be the longer one."""
    outlets = {store for name in outlet_names for store in _named_like(name, stores)}
    named = (store for store in stores if not _is_unnamed(store))
    return outlets | {store for store in named if _named_like(store, list(outlet_names))}


def _is_unnamed(place: str) -> bool:
    """As "Toko" is in "Stok Toko", and "All outlets"."""
    return words.cell_words("unnamed_store").issuperset(words.split(place))


def is_store(place: str, heading: str, outlet_names: tuple[str, ...]) -> bool:
    """False for a place within the shop, such as "Rak 3", or "B2" under the heading "Location"."""
    if name_key(place) in map(name_key, outlet_names):
        return True
    is_shelf_code = "outlet" not in words.key(heading) and _SHELF_CODE.fullmatch(place)
    return not (_is_unnamed(place) or is_shelf_code or words.starts_with(place, "within_the_shop"))


def in_title(header: Header, outlet_names: tuple[str, ...]) -> str:
    """From "Outlet: Pasar", in one cell or in two, or from a title such as "Stock list Pasar"."""
    for row in header.sheet.head[: header.line - header.height]:
        parts = [part.strip() for cell in filled(row) for part in text_of(cell).split(":")]
        parts = list(filter(None, parts))
        for label, place in pairwise(parts):
            is_label = words.is_listed(label) and "outlet" in words.meanings(label)
            if is_label and not words.is_listed(place) and is_store(place, label, outlet_names):
                return excerpt(place)
    named = {name for name in outlet_names for title in header.titles if _is_titled(title, name)}
    return named.pop() if len(named) == 1 else ""


def _is_titled(title: str, outlet_name: str) -> bool:
    """An address such as "Jl. Pasar Baru 3" has other words than a report's, and does not count."""
    in_title, in_name = set(words.split(title)), set(words.split(outlet_name))
    usual = words.cell_words("unnamed_store") | words.cell_words("report") | words.months().keys()
    return (
        bool(in_name) and in_name <= in_title and all(w in usual or w.isdigit() for w in in_title - in_name)
    )
