"""Which of a file's costs may become a product's cost."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max
from django.utils import timezone

from funanmart.catalog import change_log
from funanmart.catalog.models import Cause, Product
from funanmart.purchasing import offers, terms
from funanmart.purchasing.costs import Evidence
from funanmart.purchasing.tables import TERMS
from funanmart.reading import FileKind
from funanmart.sales.models import Upload
from funanmart.uploads.item_lists.comparison import is_far
from funanmart.uploads.item_lists.preview import Doubt

OLD_AFTER = timedelta(days=90)  # such a cost only fills in a missing one


class CostJudge:
    def __init__(
        self, upload: Upload, products: Sequence[Product], takes_jumps: bool, place: Cause | None = None
    ) -> None:
        """`place` is where a redo puts the costs back in the log, which then applies later edits itself."""
        shop = upload.shop
        self.takes_jumps = takes_jumps
        self.old_before = timezone.localdate(upload.created_at, shop.zone) - OLD_AFTER
        self.jumps: dict[int, Doubt] = {}  # by product
        ids = list({product.kept_id for product in products if product.pk > 0})
        self.costs = dict(zip(ids, terms.load(shop, ids).unit_cost.tolist(), strict=True))
        given = shop.changes.filter(
            table=TERMS.name, cause__kind__in=(change_log.EDIT, FileKind.ITEMS), after__has_key="unit_cost"
        )
        if place:
            given = given.filter(cause__lt=place.pk)
        # By product: when a person or an item list last gave its cost. After the upload is after any day.
        self.given_on = {
            pk: date.max if moment > upload.created_at else timezone.localdate(moment, shop.zone)
            for pk, moment in given.values_list("row_id").annotate(Max("cause__as_of"))
        }

    def may_correct(self, product_id: int, unit_cost: Decimal, day: date) -> bool:
        """For goods that were entered with another cost. Reports repeat them, so any doubt means no."""
        stored = self.costs.get(product_id, 0)
        if not stored > 0:
            return True
        is_the_latest_word = self.old_before <= day and self.given_on.get(product_id, date.min) < day
        return is_the_latest_word and not is_far(stored, float(unit_cost))

    def weigh(self, product: Product, unit_cost: Decimal, day: date) -> Evidence:
        """A cost that is far from the stored one is also noted among the `jumps`."""
        stored = self.costs.get(product.kept_id, 0)
        if not stored > 0 or not unit_cost:
            return Evidence.STATED
        cost = float(offers.cost_per_part(unit_cost, product.merge_factor))
        is_a_jump = is_far(stored, cost)
        if day < max(self.old_before, self.given_on.get(product.kept_id, date.min)):
            return Evidence.DOUBTFUL if is_a_jump else Evidence.OUTDATED
        if not is_a_jump:
            return Evidence.STATED
        key = (TERMS.name, product.kept_id, "unit_cost")
        self.jumps[product.kept_id] = Doubt(key=key, name=product.name, old=stored, new=cost)
        return Evidence.STATED if self.takes_jumps else Evidence.DOUBTFUL
