"""Reads a file as what it is, or says why not."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from funanmart.reading import refusals
from funanmart.reading.items.listing import ShopFacts, items_in
from funanmart.reading.items.result import ItemList
from funanmart.reading.kinds.recognition import Recognition, recognise
from funanmart.reading.options import (
    KIND_LABELS,
    NO_OPTIONS,
    PURCHASE_KINDS,
    READ_KINDS,
    Choice,
    DeclinedError,
    FileKind,
    Question,
    ReadOptions,
)
from funanmart.reading.purchases.invoices import purchases_in
from funanmart.reading.purchases.result import PurchaseFile
from funanmart.reading.result import SalesFile
from funanmart.reading.sales import Progress, open_as_remembered, sales_in
from funanmart.wording import Message, gettext_noop

# By what the file was sent as, and what it looks like.
LOOKS_LIKE = {
    (FileKind.SALES, FileKind.ITEMS): gettext_noop(
        "This was sent as sales, but it looks like an item list. Which is it?"
    ),
    (FileKind.SALES, FileKind.PURCHASES): gettext_noop(
        "This was sent as sales, but it looks like purchases. Which is it?"
    ),
    (FileKind.SALES, FileKind.PRICE_LIST): gettext_noop(
        "This was sent as sales, but it looks like a supplier's price list. Which is it?"
    ),
    (FileKind.ITEMS, FileKind.SALES): gettext_noop(
        "This was sent as an item list, but it looks like sales. Which is it?"
    ),
    (FileKind.ITEMS, FileKind.PURCHASES): gettext_noop(
        "This was sent as an item list, but it looks like purchases. Which is it?"
    ),
    (FileKind.ITEMS, FileKind.PRICE_LIST): gettext_noop(
        "This was sent as an item list, but it looks like a supplier's price list. Which is it?"
    ),
    (FileKind.PURCHASES, FileKind.SALES): gettext_noop(
        "This was sent as purchases, but it looks like sales. Which is it?"
    ),
    (FileKind.PURCHASES, FileKind.ITEMS): gettext_noop(
        "This was sent as purchases, but it looks like an item list. Which is it?"
    ),
    (FileKind.PURCHASES, FileKind.PRICE_LIST): gettext_noop(
        "This was sent as purchases, but it looks like a supplier's price list. Which is it?"
    ),
    (FileKind.PRICE_LIST, FileKind.SALES): gettext_noop(
        "This was sent as a supplier's price list, but it looks like sales. Which is it?"
    ),
    (FileKind.PRICE_LIST, FileKind.ITEMS): gettext_noop(
        "This was sent as a supplier's price list, but it looks like an item list. Which is it?"
    ),
    (FileKind.PRICE_LIST, FileKind.PURCHASES): gettext_noop(
        "This was sent as a supplier's price list, but it looks like purchases. Which is it?"
    ),
}
MAY_BE = {
    FileKind.ITEMS: gettext_noop("This may be a count of stock, and not sales. Which is it?"),
    FileKind.PURCHASES: gettext_noop("This may be a list of your purchases from suppliers. What is it?"),
    FileKind.PRICE_LIST: gettext_noop(
        "These may be a supplier's prices, and not your own. What is the list?"
    ),
    FileKind.SUMMARY: gettext_noop("This may be a summary of sales, with totals for a period. What is it?"),
    FileKind.STOCK_CARD: gettext_noop(
        "This looks like a stock card, and it does not say which goods were sold. What is it?"
    ),
}


def read_file(
    path: Path,
    shop: ShopFacts,
    options: ReadOptions = NO_OPTIONS,
    *,
    sent_as: str = "",
    remembered: Mapping[str, ReadOptions] | None = None,
    outlets_apart: bool = False,
    progress: Progress | None = None,
) -> SalesFile | ItemList | PurchaseFile:
    """Raises as `read_sales` does, but declines only a kind that is not among the READ_KINDS.

    A file that is not the FileKind it was `sent_as` gets a question.
    With `outlets_apart`, sales of several outlets are kept apart unless something else was chosen.
    """
    remembered = remembered or {}
    with open_as_remembered(path, options, remembered) as sheets:
        expected = FileKind(sent_as) if sent_as else None
        recognition = recognise(sheets, options, remembered, expected, shop)
        kind = _readable_kind(recognition, options, expected)
        if expected and kind != expected and not options.kind:
            both = tuple(each for each in READ_KINDS if each in (kind, expected))
            raise _question(LOOKS_LIKE[expected, kind], both, recognition)
        to_read = recognition.sheets_of(kind)
        if kind in PURCHASE_KINDS:
            return purchases_in(sheets, to_read, replace(options, kind=kind.value), remembered, shop)
        if kind == FileKind.ITEMS:
            return items_in(sheets, to_read, replace(options, kind=kind.value), remembered, shop)
        return sales_in(sheets, to_read, options, remembered, shop.today, progress, outlets_apart)


def read_sales(
    path: Path,
    options: ReadOptions = NO_OPTIONS,
    *,
    remembered: Mapping[str, ReadOptions] | None = None,
    today: date | None = None,
    progress: Progress | None = None,
) -> SalesFile:
    """Raises `Question` if the file is ambiguous, `DeclinedError` if it is another kind of report, and
    `UnreadableError` if it cannot be read.

    `remembered` holds earlier choices by `Layout.signature`; `options` go before them.
    Lines dated after `today` are left out.
    """
    remembered = remembered or {}
    with open_as_remembered(path, options, remembered) as sheets:
        recognition = recognise(sheets, options, remembered)
        kind = _readable_kind(recognition, options, None)
        if kind in PURCHASE_KINDS:
            raise _declined(kind, recognition)
        # Any other item list is refused further on, for the column that it lacks.
        if kind == FileKind.ITEMS and recognition.could_pass_for_sales:
            raise _declined(kind, recognition)
        return sales_in(sheets, recognition.sheets_of(FileKind.SALES), options, remembered, today, progress)


def _readable_kind(recognition: Recognition, options: ReadOptions, sent_as: FileKind | None) -> FileKind:
    """As the owner says, or else as it was recognised. Raises `Question` and `DeclinedError`."""
    default = sent_as or FileKind.SALES
    if options.kind:
        kind = FileKind(options.kind)
    elif default not in READ_KINDS or not recognition.kinds:
        kind = default
    elif len(recognition.kinds) > 1:
        offered = recognition.kinds
        if sent_as and sent_as not in offered:
            offered += (sent_as,)
        raise _question(MAY_BE[offered[0]], offered, recognition)
    else:
        kind = recognition.kinds[0]
    if kind not in READ_KINDS:
        raise _declined(kind, recognition)
    return kind


def _question(text: str, kinds: tuple[FileKind, ...], recognition: Recognition) -> Question:
    question = Question(Message(text), "kind", [Choice(kind.value, KIND_LABELS[kind]) for kind in kinds])
    question.layout = recognition.layout
    return question


def _declined(kind: FileKind, recognition: Recognition) -> DeclinedError:
    error = DeclinedError(Message(refusals.OTHER_KIND[kind]), kind)
    error.layout = recognition.layout
    return error
