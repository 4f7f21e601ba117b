"""What importing an item list would do, with a person's choices. The preview and the import both use it."""

from datetime import date

from pydantic import BaseModel

from funanmart.purchasing import cost_rises
from funanmart.sales.models import Upload
from funanmart.uploads.importer import Effect
from funanmart.uploads.item_lists import comparison, counts, export_time
from funanmart.uploads.item_lists.counts import StockComparison
from funanmart.uploads.item_lists.export_time import ExportTime
from funanmart.uploads.item_lists.preview import Doubt, ListPreview
from funanmart.uploads.item_lists.proposal import Proposal, Row
from funanmart.wording import Message, gettext_noop

COUNTED = gettext_noop("Products that get their stock from this list: %(count)s.")
FAR = gettext_noop("Of those, far from the stock in your records, such as “%(example)s”: %(count)s.")
COUNTED_SINCE = gettext_noop("Products that keep a count which is newer than this list: %(count)s.")
STOCK_LEFT_OUT = gettext_noop("Products whose stock in this list is not taken: %(count)s.")
VALUES_LEFT_OUT = gettext_noop("Costs, prices and terms in this list that are not taken: %(count)s.")


class Choice(BaseModel):
    """With the defaults, whatever is in doubt stays as it is stored."""

    outlet_id: int | None  # None: no stock is taken
    day: date | None = None  # None: the day that the preview gave
    takes_doubted_stock: bool = False
    takes_jumps: bool = False
    takes_older: bool = False


class ListPlan:
    def __init__(self, upload: Upload, proposal: Proposal, shown: ListPreview, choice: Choice) -> None:
        """`shown` is the preview that the choice was made on. Only the doubts in it can be overruled."""
        self.proposal = proposal
        self.exported = exported_as_shown(upload, shown)
        if choice.day:
            self.exported = export_time.on_day(upload, self.exported, choice.day)
        self.true_at = export_time.terms_true_at(upload, self.exported)

        self.with_stock = [row for row in proposal.rows if row.count is not None]
        self.outlet = upload.shop.outlets.filter(pk=choice.outlet_id or 0).first()
        self.stock: StockComparison | None = None
        self.counted: list[Row] = []
        if self.outlet and self.with_stock:
            if upload.is_from_till:
                self.with_stock = counts.differing(self.outlet, self.with_stock)
            self.stock = StockComparison(upload, self.outlet, self.with_stock, self.exported)
            self.counted = self._counted(self.stock, choice)

        self.differences = comparison.trial(proposal, [])
        repeated = self.stock.repeated_list if self.stock else None
        self.newer = comparison.newer(proposal, self.differences, self.true_at, repeated)
        newer_keys = {doubt.key for doubt in self.newer}
        self.jumps = [
            each for each in comparison.jumps(proposal, self.differences) if each.key not in newer_keys
        ]
        overruled = [
            *(shown.jumps if choice.takes_jumps else []),
            *(shown.newer if choice.takes_older else []),
        ]
        doubted = newer_keys | {doubt.key for doubt in self.jumps}
        self.left_out = sorted(doubted - {doubt.key for doubt in overruled})
        self.all_differences = self.differences
        if self.left_out:
            self.differences = comparison.trial(proposal, self.left_out)

    @property
    def changes_something(self) -> bool:
        return bool(comparison.described(self.differences) or self._new_stock())

    def effect(self) -> Effect:
        new_stock = self._new_stock()
        changes = [Message(COUNTED, count=len(new_stock))] if new_stock else []
        if far := self._far(new_stock):
            changes.append(Message(FAR, example=far[0].name, count=len(far)))
        changes += comparison.described(self.differences)
        changes += cost_rises.in_file(self.proposal.shop, self.differences)
        not_taken = {
            COUNTED_SINCE: len(self.counted) - len(new_stock),
            STOCK_LEFT_OUT: len(self.with_stock) - len(self.counted),
            VALUES_LEFT_OUT: len(self.left_out),
        }
        return Effect(changes, [Message(text, count=count) for text, count in not_taken.items() if count])

    def _counted(self, stock: StockComparison, choice: Choice) -> list[Row]:
        """A count that is older than the last is stored too: it counts again if the newer is taken back."""
        if choice.takes_doubted_stock:
            return self.with_stock
        if stock.falls:
            return []
        repeated = set(stock.repeated)
        return [row for row in self.with_stock if row not in repeated]

    def _new_stock(self) -> list[Row]:
        outdated = set(self.stock.counted_since if self.stock else [])
        return [row for row in self.counted if row not in outdated]

    def _far(self, rows: list[Row]) -> list[Doubt]:
        ids = {row.product.pk for row in rows}
        return [doubt for doubt in self.stock.far if doubt.key[1] in ids] if self.stock else []


def exported_as_shown(upload: Upload, shown: ListPreview) -> ExportTime:
    """A preview of release 0.2.0 has no moment, and that of a list without stock has no day."""
    day = shown.stock_day or upload.shop.today()
    return ExportTime(day, shown.exported_at or upload.created_at, shown.day_is_stated, shown.day_is_guessed)
