"""Whether a row's goods have come, by its status and by the file's title."""

from funanmart.reading.options import ColumnRole
from funanmart.reading.purchases.identities import FREE_MARK
from funanmart.reading.purchases.rows import PurchaseRow, Walk
from funanmart.reading.values import words
from funanmart.reading.values.cells import text_of
from funanmart.wording import gettext_noop

Role = ColumnRole
CANCELLED = gettext_noop("The purchase was cancelled, or is only a draft.")
ONLY_ORDERED = gettext_noop("The goods were ordered, but have not come yet.")
PARTLY_RECEIVED = gettext_noop("Only a part of the order has come, and the line does not say how much.")
RETURN = gettext_noop("The line is a return to the supplier.")
NOT_A_PURCHASE = gettext_noop("The line is a sale or another change of stock, not a purchase.")


class Statuses:
    def __init__(self, walk: Walk) -> None:
        columns = walk.columns
        quantity = columns.positions[Role.QUANTITY][0]
        self.has_ordered = columns.has(Role.ORDERED)
        self.counts_what_came = columns.kind(quantity) == "incoming" or self.has_ordered
        self.remarks = columns.headed("remark", "vague_name")
        self.about_paying = {
            position
            for position in columns.positions[Role.STATUS]
            if any(
                words.mentions(text, "paying")
                for text in (columns.header.labels[position], *columns.sample.texts(position))
            )
        }
        self.by_title = ""
        if walk.letterhead.is_titled("return_title"):
            self.by_title = RETURN
        elif walk.letterhead.is_titled("order_title") and not (
            self.counts_what_came or columns.has(Role.STATUS)
        ):
            self.by_title = ONLY_ORDERED

    def reason_to_leave_out(self, row: PurchaseRow) -> str:
        """The text of a message, or "" if the goods have come."""
        mark = row.text(Role.CANCELLED)
        if mark and not words.is_one_of(mark, "no"):
            return CANCELLED
        statuses = [(text_of(row.row[p]), p in self.about_paying) for p in row.positions[Role.STATUS]]
        if not row.cells(Role.STATUS):  # it may stand on the invoice's first row, or in its heading
            statuses.append((row.fact(Role.STATUS), bool(self.about_paying)))
        remarks = (text_of(row.row[position]) for position in self.remarks)
        statuses += [(text, True) for text in remarks if words.is_bare_status(text)]
        reasons = (self._reason(text, is_about_paying) for text, is_about_paying in statuses if text)
        return next(filter(None, reasons), self.by_title)

    def _reason(self, text: str, is_about_paying: bool) -> str:
        if words.status(text) == "cancelled":
            return CANCELLED
        is_partial = words.mentions(text, "partly")
        says_returned = words.mentions(text, "refund") or words.mentions(text, "refunded")
        if says_returned or words.has_phrase(text, "return_title"):
            return "" if is_partial or words.mentions(text, "negation") else RETURN
        if words.is_one_of(text, "no_purchase") or words.is_one_of(text, "loss"):
            return NOT_A_PURCHASE
        if words.is_one_of(text, "only_ordered"):
            # Beside the quantities ordered and received, "Purchase order" only names the kind of document.
            return "" if self.has_ordered else ONLY_ORDERED
        if self.counts_what_came or is_about_paying:
            return ""
        if words.starts_with(text, "open_order"):
            return ONLY_ORDERED
        return PARTLY_RECEIVED if is_partial else ""

    def says_free(self, row: PurchaseRow) -> bool:
        if FREE_MARK.search(row.text(Role.NAME)):
            return True
        positions = (*self.remarks, *row.positions[Role.STATUS])
        return any(words.is_one_of(text_of(row.row[position]), "free_goods") for position in positions)
