"""What the titles above a table, and the sheet's name, call the report."""

import re
from enum import StrEnum

from funanmart.reading.layout.header import Header, filled
from funanmart.reading.values import dates, numbers, words
from funanmart.reading.values.cells import text_of

MOST_CELLS = 4  # a fuller row holds the headings or the values of a receipt, and no title
_SPACED_OUT = re.compile(r"(?<=\b[A-Z]) (?=[A-Z]\b)")  # the gaps in "L A P O R A N"


class Title(StrEnum):
    """Each is a list in the vocabulary. A title that fits several, as "Stock card" does, is the first."""

    STOCK_CHANGES = "stock_changes_title"
    PURCHASES = "purchases_title"
    STOCK_CARD = "stock_card_title"
    PRICE_LIST = "price_list_title"
    SALES = "sales_title"
    ITEMS = "items_title"
    SUMMARY = "summary_title"


def title_texts(header: Header) -> list[str]:
    """Without the labels of figures, such as "Purchases" before 5,000 in a box of totals."""
    texts = [header.sheet.name]
    for row in header.sheet.head[: header.line - header.height]:
        cells = filled(row)
        if len(cells) > MOST_CELLS:
            cells = [cell for cell in cells[:MOST_CELLS] if words.mentions(text_of(cell), "report")]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            text = text_of(cell)[: words.LONGEST_HEADING]
            if not _is_label(text, text_of(following)):
                texts.append(_SPACED_OUT.sub("", text))
    if header.days and words.mentions(header.labels[0], "report"):
        texts.append(header.labels[0])  # a title beside its period looks like a header with days across
    return list(filter(None, texts))


def _is_label(text: str, value: str) -> bool:
    """As in "Purchases: 5,000", and in "Sales: Andi", which names a supplier's salesman."""
    if words.mentions(text, "report") or not value:
        return False
    is_figure = numbers.parse(value).exists and not dates.year_in([value])
    return is_figure or words.is_one_of(text, "salesman")


def title_of(text: str) -> Title | None:
    # In "Report: Purchases" the name follows the colon. In "Category: Stock cubes" a filter's value does.
    label, _, value = text.partition(":")
    if not words.mentions(label, "report"):
        if _is_label(label, value.strip()):
            return None
        text = label
    named = [title for title in Title if _names(text, title)]
    if not named:
        return None
    if named[0] is Title.PURCHASES and words.mentions(text, "customer"):
        return Title.SALES  # "Purchases by customer"
    if Title.PURCHASES in named and words.has_phrase(text, Title.SALES):
        return None  # "Sales and purchases"
    if named[0] is Title.PURCHASES and words.mentions(text, "figure"):
        if len(named) > 1:
            return named[1]  # "Item list with purchase prices"
        if not words.mentions(text, "report"):
            return None  # "Purchase price", over a group of columns
    return named[0]


def _names(text: str, title: Title) -> bool:
    """A word in the middle of an address or a shop's name says nothing, unless the text is a report's."""
    if words.mentions(text, "report"):
        return words.has_phrase(text, title)
    return any(words.starts_with(part, title) for part in text.split(" - "))
