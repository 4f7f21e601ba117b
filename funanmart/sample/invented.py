"""The sample's suppliers, packs, costs, counts and orders. All made up, in proportion to the sales."""

import random
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from funanmart.catalog.models import Product
from funanmart.catalog.tree import Tree
from funanmart.purchasing import deliveries, drafts, orders, terms
from funanmart.purchasing.models import Supplier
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


BAKERY = Trade("Sunrise Bakery", ("Baked", "Pastry"), (0, 3, 5), 1, 120, 6, (2, 10))
DAIRY = Trade(
    "Hillside Dairy", ("Fluid Milk", "Milk", "Yogurt", "Cheese", "Eggs"), (1, 4), 1, 80, 18, (5, 22)
)
DRINKS = Trade("Blue Spring Drinks", ("Soft Drinks", "Water", "Canned Juices"), (), 2, 100, None, (14, 50))
PRODUCE = Trade("Green Valley Produce", ("Produce", "Salad Bar", "Floral"), (0, 2, 4), 1, 50, 7, (2, 12))
MEAT = Trade("Riverside Meats", ("Meat", "Deli", "Seafood"), (3, 6), 2, 100, 10, (4, 14))
HOUSEHOLD = Trade("Everyday Household", ("Drug Gm",), (3,), 4, 50, None, (14, 90))
WHOLESALE = Trade("Main Street Wholesale", ("Grocery", "Nutrition"), (0,), 2, 200, None, (7, 75))
TRADES = [BAKERY, DAIRY, DRINKS, PRODUCE, MEAT, HOUSEHOLD, WHOLESALE]

RECENT_DAYS, DAYS_SINCE_COUNT = 56, 4
PACKS = (24, 12, 6, 4)
UNCOUNTED_SHARE, MISCOUNTED_SHARE, AWKWARD_SHARE = 0.03, 0.01, 0.05
ORDER_LINES = 8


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

    _past_order(suppliers[DAIRY], rates, today - timedelta(17), arrived=True)
    counting.record(shop.outlet, counts, period[1] - timedelta(DAYS_SINCE_COUNT - 1))
    counting.record(shop.outlet, fresh)  # what does not keep was counted this morning
    _past_order(suppliers[DRINKS], rates, today - timedelta(4))
    _past_order(suppliers[MEAT], rates, today - timedelta(1))


def _supplier(shop: Shop, trade: Trade, today: date) -> Supplier:
    """Without a phone number, so that no stranger gets a sample order."""
    weekdays = sorted((today + timedelta(days)).weekday() for days in trade.order_days)
    return shop.suppliers.create(
        name=trade.name, lead_days=trade.lead_days, order_weekdays=weekdays, minimum_order=trade.minimum
    )


def _trade(product: Product, tree: Tree) -> Trade | None:
    names = [tree.names[pk] for pk in tree.path(product.category_id)]
    return next((trade for trade in TRADES if any(name.startswith(trade.categories) for name in names)), None)


def _past_order(
    supplier: Supplier, rates: dict[Product, float], sent_on: date, arrived: bool = False
) -> None:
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
    if arrived:
        deliveries.receive(order, 0, due_on)
