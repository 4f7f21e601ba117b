"""Which of a file's costs may become a product's cost."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from django.db.models import Max
from django.utils import timezone

from funanmart.catalog import change_log
from funanmart.catalog.models import Product
from funanmart.purchasing import offers, terms
from funanmart.purchasing.costs import Evidence
from funanmart.purchasing.tables import TERMS
from funanmart.reading import FileKind
from funanmart.shops.models import Shop
from funanmart.uploads.item_lists.comparison import is_far
from funanmart.uploads.item_lists.preview import Doubt

OLD_AFTER = timedelta(days=90)  # such a cost only fills in a missing one


class CostJudge:
    def __init__(self, shop: Shop, products: Sequence[Product], takes_jumps: bool) -> None:
        self.takes_jumps = takes_jumps
        self.old_before = shop.today() - OLD_AFTER
        self.jumps: dict[int, Doubt] = {}  # by product
        ids = list({product.kept_id for product in products if product.pk > 0})
        self.costs = dict(zip(ids, terms.load(shop, ids).unit_cost.tolist(), strict=True))
        given = shop.changes.filter(
            table=TERMS.name, cause__kind__in=(change_log.EDIT, FileKind.ITEMS), after__has_key="unit_cost"
        )
        latest = given.values_list("row_id").annotate(Max("cause__as_of"))
        self.given_on = {pk: timezone.localdate(moment, shop.zone) for pk, moment in latest}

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
