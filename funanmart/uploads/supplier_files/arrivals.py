"""A purchase file's new lines, as the deliveries that they make."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time, timedelta
from decimal import Decimal

from django.utils import timezone

from funanmart.purchasing.costs import Evidence, Quote
from funanmart.purchasing.deliveries import Goods, Paperwork
from funanmart.purchasing.models import Order, charge_for
from funanmart.purchasing.open_orders import AwaitedGoods
from funanmart.sales.models import Upload
from funanmart.stock import movements
from funanmart.uploads.supplier_files.evidence import CostJudge
from funanmart.uploads.supplier_files.invoices import Invoiced
from funanmart.uploads.supplier_files.known_goods import Bought
from funanmart.uploads.supplier_files.rows import Row

NOON = time(12)
# An item list that was exported this long before a purchase report has that report's goods in its stock.
EXPORTED_TOGETHER = timedelta(minutes=10)


@dataclass(frozen=True)
class Planned:
    invoiced: Invoiced
    order: Order | None  # None: it was not ordered
    goods: list[Goods]
    paperwork: Paperwork
    came_at: datetime


def plan(upload: Upload, bought: Sequence[Bought], judge: CostJudge) -> list[Planned]:
    """An invoice is one delivery, unless its goods were awaited with several orders."""
    by_invoice: dict[Invoiced, list[Bought]] = defaultdict(list)
    for line in bought:
        by_invoice[line.invoiced].append(line)
    awaited = {
        outlet: AwaitedGoods(outlet, with_transfers=False)
        for outlet in {invoiced.outlet for invoiced in by_invoice}
    }
    planned = []
    for invoiced, lines in by_invoice.items():
        by_order: dict[Order | None, list[Goods]] = defaultdict(list)
        for goods in (goods for line in lines for goods in _new_goods(line, judge)):
            parts = awaited[invoiced.outlet].allot(goods, invoiced.day, invoiced.supplier_id)
            for awaiting, part in parts:
                by_order[awaiting].append(part)
            if not parts:
                by_order[None].append(goods)
        orders = [order for order in by_order if order]
        if orders:  # what came along unordered is on the same bill
            by_order[orders[0]] += by_order.pop(None, [])
        is_whole = len(by_order) == 1 and all(line.stored is None for line in lines)
        came_at = _came_at(upload, invoiced, is_a_single_note=len(by_invoice) == 1)
        for order, goods_of_order in by_order.items():
            paperwork = _paperwork(invoiced, goods_of_order, is_whole)
            planned.append(Planned(invoiced, order, goods_of_order, paperwork, came_at))
    return _with_one_outdated_cost_each(planned)


def quotes(planned: Sequence[Planned]) -> list[Quote]:
    """For a trial. The import makes its own, from the deliveries."""
    return [
        Quote(
            product_id=goods.product.pk,
            supplier_id=each.order.supplier_id if each.order else each.invoiced.supplier_id,
            day=each.invoiced.day,
            unit_cost=goods.unit_cost,
            evidence=goods.evidence,
            quantity=goods.quantity - goods.free,
            outlet_id=each.invoiced.outlet.pk,
        )
        for each in planned
        for goods in each.goods
        if goods.unit_cost and goods.free < goods.quantity
    ]


def _came_at(upload: Upload, invoiced: Invoiced, is_a_single_note: bool) -> datetime:
    """Whether a count on the same day includes the goods depends on this.

    A note of today is sent as its goods come. A report gives no time, so its goods come at noon.
    """
    zone = upload.shop.zone
    if is_a_single_note and invoiced.day == timezone.localdate(upload.created_at, zone):
        return upload.created_at
    return min(datetime.combine(invoiced.day, NOON, zone), upload.created_at - EXPORTED_TOGETHER)


def _new_goods(line: Bought, judge: CostJudge) -> list[Goods]:
    if line.stored is None:
        return [_goods(row, line.invoiced, judge) for row in line.rows]
    if not line.growth:
        return []
    priced = [row for row in line.rows if row.unit_cost] or line.rows
    goods = _goods(priced[-1], line.invoiced, judge)
    factor = goods.product.merge_factor
    quantity = round(line.growth / factor, 3)
    free = round(max(line.free - line.stored.free, 0) / factor, 3)
    return [replace(goods, quantity=quantity, free=min(free, quantity))] if quantity else []


def _goods(row: Row, invoiced: Invoiced, judge: CostJudge) -> Goods:
    expires_on, cost = row.line.expires_on, row.unit_cost
    return Goods(
        product=row.product,
        quantity=row.quantity,
        free=row.free,
        unit_cost=cost,
        expires_on=expires_on
        if expires_on and movements.is_likely_expiry(expires_on, invoiced.day)
        else None,
        evidence=judge.weigh(row.product, cost, invoiced.day) if cost else Evidence.STATED,
    )


def _paperwork(invoiced: Invoiced, goods: list[Goods], is_whole: bool) -> Paperwork:
    """A part of an invoice gets its share of the discount and of the total, by value."""
    invoice = invoiced.invoice
    share = Decimal(1)
    if not is_whole:
        everything = sum(
            Decimal(repr((line.quantity - line.free) * (line.unit_cost or 0))) for line in invoice.lines
        )
        part = sum(charge_for(each.quantity, each.free, each.unit_cost) or 0 for each in goods)
        share = Decimal(part) / everything if everything else Decimal(0)

    def of_it(amount: float | None) -> Decimal | None:
        return round(Decimal(repr(amount)) * share, 3) if amount and share else None

    return Paperwork(invoice.number, of_it(invoice.discount), of_it(invoice.total), invoice.due_on)


def _with_one_outdated_cost_each(planned: list[Planned]) -> list[Planned]:
    """Of a product's outdated costs from one supplier, it is the latest that may fill in a missing one."""
    seen = set()
    for each in reversed(planned):
        for position, goods in enumerate(each.goods):
            key = (goods.product.kept_id, each.invoiced.supplier_id)
            if goods.evidence == Evidence.OUTDATED and key in seen:
                each.goods[position] = replace(goods, evidence=Evidence.DOUBTFUL)
            elif goods.evidence == Evidence.OUTDATED:
                seen.add(key)
    return planned
