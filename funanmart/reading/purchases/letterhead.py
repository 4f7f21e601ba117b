"""What the lines above a table say without a label: whose letter it is, and of which day."""

import re

from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.layout.header import Header
from funanmart.reading.purchases.labels import OTHER, labelled_values
from funanmart.reading.values import dates, words
from funanmart.reading.values.cells import text_of

_PARTS = re.compile(r" [-–—|] ")
_FIRM_AT_THE_END = re.compile(r"\b(?:PT|CV|UD|PD)\b\.? ?\S.*", re.IGNORECASE)


class Letterhead:
    def __init__(self, header: Header, shop: ShopFacts, is_price_list: bool) -> None:
        self.shop = shop
        self.is_price_list = is_price_list
        self.texts: list[str] = []  # that have no label, and are not part of the addressee's lines
        self.has_addressee = False
        addressee_column = None
        for row in header.sheet.head[: header.line - header.height]:
            for found in labelled_values(row):
                if found.kind == "addressee":
                    self.has_addressee = True
                    # The name follows on the next line, if it does not on this one.
                    addressee_column = None if found.values else found.position
                elif not found.kind and addressee_column in (found.position, found.position - 1):
                    addressee_column = None
                elif not found.kind:
                    self.texts += _PARTS.split(text_of(found.values[0].cell))
                elif found.kind == OTHER or not found.values:
                    self.texts.append(": ".join([found.label, *(text_of(v.cell) for v in found.values)]))

    def is_titled(self, word_list: str) -> bool:
        """A line such as "Purchase order: 12" only refers to one."""
        titles = (text for text in self.texts if ":" not in text)
        return any(
            words.starts_with(text, word_list)
            or (words.mentions(text, "report") and words.has_phrase(text, word_list))
            for text in titles
        )

    @property
    def supplier(self) -> str:
        """Empty where that is unsure. A shop's own report has the shop's name at its top."""
        if not self.is_price_list and any(
            words.mentions(text, "shops_title") for text in self.texts if ":" not in text
        ):
            return ""
        if not (self.is_price_list or self.has_addressee or self.is_titled("suppliers_title")):
            return ""
        names = [name for name in map(_name_in, self.texts) if name and not is_the_shop(name, self.shop)]
        firms = [name for name in names if is_firm(name)]
        if firms:
            return firms[0] if len(set(firms)) == 1 or self.has_addressee else ""
        # Without "PT" or "Ltd", only the very first line is surely the sender's name.
        is_first = bool(names) and names[0] == self.texts[0]
        return names[0] if is_first and (self.has_addressee or self.is_titled("price_list_title")) else ""

    @property
    def day(self) -> str:
        """As it is written. A price list holds from the start of its period. A report has no one day."""
        dated = [text for text in self.texts if not words.mentions(text, "other_date")]
        if self.is_price_list:
            return next(filter(None, map(first_day, dated)), "")
        if any(dates.is_period(text) or words.mentions(text, "period") for text in dated):
            return ""
        days = {written_day(written) for text in dated for written in dates.find(text)}
        return days.pop() if len(days) == 1 else ""


def written_day(written: dates.Written) -> str:
    """A date from within a text, as a cell of its own."""
    day = written.read(written.order) if written.order else None
    return day.isoformat() if day else f"{written.first:02}/{written.second:02}/{written.third:02}"


def first_day(text: str) -> str:
    """Of "Berlaku 1 Mei 2026 s/d 31 Mei 2026" or "Mei 2026". "Valid until 31 May 2026" gives none."""
    found = dates.find(text)
    if len(found) == 1 and (words.mentions(text, "ending") or "s/d" in text or dates.is_period(text)):
        return ""
    if found:
        return written_day(found[0])
    month = dates.month_in(text)
    return f"{month[0]}-{month[1]:02}-01" if month else ""


def is_firm(text: str) -> bool:
    is_named = len(words.split(text)) > 1 and not words.starts_with(text, "address")
    return is_named and (words.mentions(text, "firm") or words.mentions(text, "wholesaler"))


def is_the_shop(name: str, shop: ShopFacts) -> bool:
    """ "CV Toko Sari" is the shop "Toko Sari", and "PT Sari Roti" is not."""
    general = words.cell_words("firm") | {"toko", "warung"}
    own_names = [set(words.split(own)) - general for own in (shop.name, *shop.outlet_names) if own]
    return set(words.split(name)) - general in own_names


def _name_in(text: str) -> str:
    """The name in a line such as "Daftar Harga PT Sinar" or "Acme Ltd Price List". Empty if it has none."""
    if ":" in text or words.starts_with(text, "address"):
        return ""
    parts = text.split()
    is_title = any(words.has_phrase(text, title) for title in ("price_list_title", "suppliers_title"))
    if not is_title:
        is_remark = dates.find(text) or dates.month_in(text) or words.has_phrase(text, "terms_of_sale")
        return "" if is_remark or not any(map(str.isalpha, text)) else text
    if firm := _FIRM_AT_THE_END.search(text):
        parts = firm[0].split()
    ends = (end for end in range(len(parts)) if _ends_a_name(" ".join(parts[end:])))
    name = " ".join(parts[: next(ends, len(parts))])
    return name if words.mentions(name, "firm") else ""


def _ends_a_name(rest: str) -> bool:
    first = words.split(rest)[:1]
    is_date = bool(first) and (
        first[0].isdigit() or first[0] in words.months() or first[0] in ("per", "periode")
    )
    return is_date or any(
        words.starts_with(rest, each) for each in ("price_list_title", "suppliers_title", "terms_of_sale")
    )
