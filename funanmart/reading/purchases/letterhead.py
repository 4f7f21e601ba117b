"""What the lines above a table say without a label: whose letter it is, and of which day."""

import re

from funanmart.reading.items.listing import ShopFacts
from funanmart.reading.layout.header import Header
from funanmart.reading.purchases.labels import OTHER, labelled_values
from funanmart.reading.values import dates, words
from funanmart.reading.values.cells import text_of

TITLES = ("price_list_title", "suppliers_title")
_PARTS = re.compile(r"(?<!\d) [-–—|] ")  # but not the dash of "1 - 31 Mei"
_FIRM_AT_THE_END = re.compile(r"\b(?:PT|CV|UD|PD)\b\.? ?\S.*", re.IGNORECASE)
_DAYS_OF_ONE_MONTH = re.compile(r"\b(\d\d?) ?(?:-|–|s/d|sampai|to) ?\d\d?(?= [^\W\d])")


class Letterhead:
    def __init__(self, header: Header, shop: ShopFacts, is_price_list: bool) -> None:
        self.shop = shop
        self.is_price_list = is_price_list
        self.texts: list[str] = []  # that have no label, and are not the addressee's name
        self.remarks: list[str] = []  # that have a label of no other use, as in "Periode: Mei 2026"
        self.has_addressee = False
        addressee_column = None
        for row in header.sheet.head[: header.line - header.height]:
            for found in labelled_values(row):
                values = [text_of(value.cell) for value in found.values]
                if found.kind == "addressee":
                    self.has_addressee = True
                    # The name follows on the next line, if it does not on this one.
                    addressee_column = None if values else found.position
                elif not found.kind and addressee_column in (found.position, found.position - 1):
                    addressee_column = None
                elif not found.kind:
                    self.texts += _PARTS.split(values[0])
                elif found.kind == OTHER:
                    self.remarks.append(" ".join([found.label, *values]))
                elif not values or (
                    found.position == 0 and words.starts_with(found.label, "suppliers_title")
                ):
                    self.texts.append(found.label)  # "Invoice" is a title as well as a label

    def is_titled(self, word_list: str) -> bool:
        """Also by "Laporan Retur Pembelian", where the list has "retur pembelian"."""
        reports = (text for text in self.texts if words.mentions(text, "report"))
        is_report = any(words.has_phrase(text, word_list) for text in reports)
        return is_report or any(words.starts_with(text, word_list) for text in self.texts)

    @property
    def supplier(self) -> str:
        """Empty where that is unsure."""
        if not self._is_from_a_supplier():
            return ""
        names = [name for name in map(_name_in, self.texts) if name and not is_the_shop(name, self.shop)]
        if firms := list(filter(is_firm, names)):
            # Of two firms, one is the shop under its legal name. Only an addressee shows which.
            return firms[0] if len(set(firms)) == 1 or self.has_addressee else ""
        # Without "PT" or "Ltd", only the very first line is surely the sender's name.
        is_first = bool(names) and names[0] == self.texts[0]
        return names[0] if is_first and (self.has_addressee or self.is_titled("price_list_title")) else ""

    @property
    def is_the_shops_own(self) -> bool:
        """A shop writes price lists and delivery notes too, for its own customers."""
        is_headed_by_the_shop = bool(self.texts) and is_the_shop(self.texts[0], self.shop)
        is_a_letter = self.is_price_list or self.has_addressee
        return is_headed_by_the_shop and is_a_letter and self._is_from_a_supplier() and not self.supplier

    def _is_from_a_supplier(self) -> bool:
        """A shop's own report of its purchases has the shop's name at its top."""
        if self.is_price_list:
            return True
        if any(words.mentions(text, "shops_title") for text in self.texts):
            return False
        return self.has_addressee or self.is_titled("suppliers_title")

    @property
    def day(self) -> str:
        """As it is written. A price list holds from the start of its period. A report has no one day."""
        dated = [text for text in (*self.texts, *self.remarks) if not words.mentions(text, "other_date")]
        if self.is_price_list:
            return next(filter(None, map(first_day, dated)), "")
        dated = list(filter(dates.find, dated))
        if any(dates.is_period(text) or words.mentions(text, "period") or "s/d" in text for text in dated):
            return ""
        if any(text.casefold() == "s/d" or words.is_one_of(text, "period") for text in self.texts):
            return ""  # a period whose parts are in cells of their own
        days = {_as_cell(written) for text in dated for written in dates.find(text)}
        return days.pop() if len(days) == 1 else ""


def _as_cell(written: dates.Written) -> str:
    day = written.read(written.order) if written.order else None
    return day.isoformat() if day else f"{written.first:02}/{written.second:02}/{written.third:02}"


def first_day(text: str) -> str:
    """Of "1 - 31 Mei 2026" or "Mei 2026". "Valid until 31 May 2026" gives none."""
    text = _DAYS_OF_ONE_MONTH.sub(r"\1", text)
    found = dates.find(text)
    if len(found) < 2 and (words.mentions(text, "ending") or "s/d" in text or dates.is_period(text)):
        return ""
    if found:
        return _as_cell(found[0])
    month = dates.month_in(text)
    return f"{month[0]}-{month[1]:02}-01" if month else ""


def is_firm(text: str) -> bool:
    is_a_name = len(words.split(text)) > 1 and not words.starts_with(text, "address")
    return is_a_name and (words.mentions(text, "firm") or words.mentions(text, "wholesaler"))


def is_the_shop(name: str, shop: ShopFacts) -> bool:
    """For the shop "Toko Sari", "CV Toko Sari" is, and "PT Sari Roti" is not."""
    general = words.cell_words("firm") | {"toko", "warung"}
    shops_names = [set(words.split(each)) - general for each in (shop.name, *shop.outlet_names) if each]
    return set(words.split(name)) - general in shops_names


def _name_in(text: str) -> str:
    """The name in a line such as "Daftar Harga PT Sinar" or "Acme Ltd Price List". Empty if it has none."""
    if words.starts_with(text, "address") or not any(map(str.isalpha, text)):
        return ""
    firm = _FIRM_AT_THE_END.search(text)
    is_title = any(words.has_phrase(text, title) for title in TITLES) or (firm and firm.start() > 0)
    if not is_title:
        is_remark = dates.find(text) or dates.month_in(text) or words.has_phrase(text, "terms_of_sale")
        return "" if is_remark else text
    parts = (firm[0] if firm else text).split()
    ends = (end for end in range(len(parts)) if _follows_a_name(" ".join(parts[end:])))
    name = " ".join(parts[: next(ends, len(parts))])
    return name if words.mentions(name, "firm") else ""


def _follows_a_name(rest: str) -> bool:
    """As a title, a date and the terms of sale do."""
    first = next(iter(words.split(rest)), "")
    if first.isdigit() or first in words.months() or first in ("per", "periode", "bulan"):
        return True
    return any(words.starts_with(rest, word_list) for word_list in (*TITLES, "terms_of_sale"))
