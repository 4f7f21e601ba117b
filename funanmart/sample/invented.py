"""The sample's suppliers, costs, counts, orders and bills. All made up, in proportion to the sales."""

import random
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.purchasing import bills, deliveries, drafts, offers, orders, terms
from funanmart.purchasing.deliveries import Goods, Paperwork
from funanmart.purchasing.models import Order, Supplier
from funanmart.restock import counting
from funanmart.sales import ledger
from funanmart.shops.models import Shop


@dataclass(frozen=True)
class Trade:
    name: str
    categories: tuple[str, ...]  # how their names begin; the first trade that fits supplies a product
    order_days: tuple[int, ...]  # from today, so that the sample opens with orders to place
    lead_days: int
    minimum: int | None
    shelf_life: int | None
    stock_days: tuple[int, int]  # its products are counted with this many days of sales left
    credit_days: int | None = None


BAKERY = Trade("Sunrise Bakery", ("Baked", "Pastry"), (0, 3, 5), 1, 120, 6, (2, 10))
DAIRY = Trade(
    "Hillside Dairy", ("Fluid Milk", "Milk", "Yogurt", "Cheese", "Eggs"), (1, 4), 1, 80, 18, (5, 22), 14
)
DRINKS = Trade("Blue Spring Drinks", ("Soft Drinks", "Water", "Canned Juices"), (), 2, 100, None, (14, 50), 7)
PRODUCE = Trade("Green Valley Produce", ("Produce", "Salad Bar", "Floral"), (0, 2, 4), 1, 50, 7, (2, 12))
MEAT = Trade("Riverside Meats", ("Meat", "Deli", "Seafood"), (3, 6), 2, 100, 10, (4, 14))
HOUSEHOLD = Trade("Everyday Household", ("Drug Gm",), (3,), 4, 50, None, (14, 90))
WHOLESALE = Trade("Main Street Wholesale", ("Grocery", "Nutrition"), (0,), 2, 200, None, (7, 75), 30)
TRADES = [BAKERY, DAIRY, DRINKS, PRODUCE, MEAT, HOUSEHOLD, WHOLESALE]

RECENT_DAYS, DAYS_SINCE_COUNT = 56, 4
PACKS = (24, 12, 6, 4)
UNCOUNTED_SHARE, MISCOUNTED_SHARE, AWKWARD_SHARE = 0.03, 0.01, 0.05
ORDER_LINES = 8
# What the first lines of a delivery were charged, as multiples of the cost. The second is now sold at a loss.
PRICE_CHANGES = (Decimal("1.08"), Decimal("1.65"), Decimal("0.96"))
DATED_LOTS = 4


def furnish(shop: Shop) -> None:
    period, today = ledger.period(shop), shop.today()
    assert period
    products, tree = list(shop.products.order_by("code")), Tree(shop)
    ids = [product.pk for product in products]
    recent = ledger.read(shop, ids, period[1] - timedelta(RECENT_DAYS - 1), period[1]).units
    suppliers = {trade: _supplier(shop, trade, today) for trade in TRADES}
    unseen_days = (today - period[1]).days - 1

    changes, counts, fresh, rates = {}, {}, {}, {}
    for product, sold, price in zip(products, recent, terms.prices(shop, ids).tolist(), strict=True):
        dice = random.Random(product.code)  # the same for this product in every sample
        trade, rate = _trade(product, tree), max(float(sold.mean()), 0.0)
        life = trade.shelf_life if trade and rate * (trade.shelf_life or 0) >= 0.8 else None
        changes[product.pk] = {
            "supplier": suppliers[trade] if trade else None,
            "pack_size": next((size for size in PACKS if size <= rate * min(life or 14, 14) / 2), None),
            "unit_cost": Decimal(f"{price * dice.uniform(0.62, 0.82):.2f}") if price > 0.05 else None,
            "shelf_life_days": life,
            "returnable": trade is BAKERY or None,
        }
        rates[product] = rate
        since, luck = float(sold[-DAYS_SINCE_COUNT:].sum()), dice.random()
        left = rate * (unseen_days + dice.uniform(*(trade or HOUSEHOLD).stock_days)) + dice.randint(1, 3)
        if life and rate * life < 8 and luck > 1 - AWKWARD_SHARE:
            changes[product.pk]["pack_size"], left = PACKS[0], 0  # more than would sell while it keeps
        if life and luck > UNCOUNTED_SHARE:
            fresh[product.pk] = float(round(min(left, rate * life * dice.uniform(0.3, 1.05))))
        elif luck < MISCOUNTED_SHARE and since > 2:
            counts[product.pk] = 1.0
        elif luck > UNCOUNTED_SHARE:
            counts[product.pk] = float(round(max(since, 0) + left))
    terms.change(shop, changes)

    milk = _past_order(suppliers[DAIRY], rates, today - timedelta(17))
    _deliver(milk, "HD-2041")
    groceries = _past_order(suppliers[WHOLESALE], rates, today - timedelta(14))
    _deliver(groceries, "MS-77310", PRICE_CHANGES)
    _deliver(_past_order(suppliers[DRINKS], rates, today - timedelta(13)), "BS-518", free_packs=1)
    bills.mark_paid(milk.deliveries.get(), today - timedelta(3))
    _second_supplier(groceries, suppliers[HOUSEHOLD])

    counting.record(shop.outlet, counts, period[1] - timedelta(DAYS_SINCE_COUNT - 1))
    counting.record(shop.outlet, fresh)  # what does not keep was counted this morning
    _dated_lots(suppliers[WHOLESALE], rates)
    _past_order(suppliers[DRINKS], rates, today - timedelta(4))
    _past_order(suppliers[MEAT], rates, today - timedelta(1))


def _supplier(shop: Shop, trade: Trade, today: date) -> Supplier:
    """Without a phone number, so that no stranger gets a sample order."""
    weekdays = sorted((today + timedelta(days)).weekday() for days in trade.order_days)
    return shop.suppliers.create(
        name=trade.name,
        lead_days=trade.lead_days,
        order_weekdays=weekdays,
        minimum_order=trade.minimum,
        credit_days=trade.credit_days,
        pack_name="case",
    )


def _trade(product: Product, tree: Tree) -> Trade | None:
    names = [tree.names[pk] for pk in tree.path(product.category_id)]
    return next((trade for trade in TRADES if any(name.startswith(trade.categories) for name in names)), None)


def _past_order(supplier: Supplier, rates: dict[Product, float], sent_on: date) -> Order:
    """Five days of its best sellers."""
    shop, packs = supplier.shop, dict(supplier.terms.values_list("product", "pack_size"))
    order = drafts.start(shop.outlet, supplier)
    own = sorted((product for product in rates if product.pk in packs), key=lambda product: -rates[product])
    for product in own[:ORDER_LINES]:
        pack = packs[product.pk] or 1
        drafts.set_quantity(order, product, pack * max(round(5 * rates[product] / pack), 1))
    orders.send(order)
    due_on = sent_on + timedelta(supplier.lead_days or 0)
    shop.orders.filter(pk=order.pk).update(sent_on=sent_on, due_on=due_on)
    order.refresh_from_db()
    return order


def _deliver(order: Order, number: str, price_changes: Sequence[Decimal] = (), free_packs: int = 0) -> None:
    """On the day that it was due. The free packs come with its first line."""
    assert order.due_on
    goods = []
    for position, line in enumerate(order.lines.select_related("product").order_by("pk")):
        free = free_packs * (line.pack_size or 1) if position == 0 else 0
        has_new_price = position < len(price_changes)
        cost = (
            round(line.unit_cost * price_changes[position], 2) if has_new_price and line.unit_cost else None
        )
        goods.append(Goods(line.product, line.quantity + free, free, cost))
    deliveries.receive(order, order.due_on, goods, paperwork=Paperwork(number))


def _second_supplier(order: Order, supplier: Supplier) -> None:
    """It offers the goods whose price went up at the old price, and cheaper still by the hundred."""
    for line in order.lines.select_related("product").exclude(unit_cost=None).order_by("pk")[:2]:
        steps = offers.as_steps([(100, round(float(line.unit_cost or 0) * 0.95, 2))])
        terms.change_offer(line.product, supplier, {"unit_cost": line.unit_cost, "price_steps": steps})


def _dated_lots(supplier: Supplier, rates: dict[Product, float]) -> None:
    """Yesterday's bargain: two months' worth of a few slow goods, whose dates are only weeks away."""
    shop = supplier.shop
    yesterday = shop.today() - timedelta(1)
    supplied = set(supplier.terms.exclude(unit_cost=None).values_list("product", flat=True))
    counted = set(shop.movements.filter(is_last_count=True).values_list("product", flat=True))
    slow = [product for product in rates if product.pk in supplied & counted and 0.3 < rates[product] < 1]
    goods = [
        Goods(product, round(60 * rates[product]), expires_on=yesterday + timedelta(weeks=3 + position))
        for position, product in enumerate(slow[:DATED_LOTS])
    ]
    deliveries.purchase(shop.outlet, supplier, yesterday, goods, paperwork=Paperwork("MS-77462"))
