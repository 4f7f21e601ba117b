"""Deliveries, counts, returns, payments and purchase files in random order, some of them undone and redone.

After every step the lots add up to the stock, and the bills to what came. At the end the shop is like another
one, which takes only the steps that are not undone.
"""

import random
from dataclasses import dataclass

import pytest

from funanmart.purchasing import bills
from tests.support.api import as_csv, day, sold
from tests.support.buying import Buyer, report
from tests.support.shops import make_shop
from tests.support.sweeps import seeds
from tests.support.uploads import work

CODES = ["rice", "milk", "salt"]
COSTS = [3000, 3100, 3300]
# The till's books, of which each report is a stretch. People type only what comes from other suppliers.
BOOKS = [
    (on, f"BL-{-on}", ["Timur", "Barat"][on % 2], code, 12 * (1 + -on % 3), COSTS[-on % 3])
    for on in range(-9, 0)
    for code in CODES[-on % 2 :][:2]
]


class Step:
    is_undone = False
    came = ()  # for each line that it brings: a key, its code, its units and its charge


@dataclass
class Delivery(Step):
    code: str
    supplier: str
    on: int
    quantity: int
    line: dict

    def take(self, shop):
        self.movement = shop.buy(self.quantity, self.supplier, code=self.code, on=self.on, **self.line)
        charge = (self.quantity - self.line["free"]) * self.line["unit_cost"]
        self.came = [(id(self), self.code, self.quantity, charge)]

    def undo(self, shop):
        shop.take_back(self.movement)


@dataclass
class Report(Step):
    lines: list

    def take(self, shop):
        self.upload = shop.import_file(report(*self.lines))
        assert self.upload.state == "imported"
        self.came = [(line, line[3], line[4], line[4] * line[5]) for line in self.lines]

    def undo(self, shop):
        shop.undo(self.upload)


@dataclass
class Movement(Step):
    code: str
    kind: str
    on: int
    quantity: int
    more: dict

    def take(self, shop):
        self.movement = shop.move(self.kind, self.quantity, self.on, self.code, **self.more)["id"]

    def undo(self, shop):
        shop.take_back(self.movement)


def random_step(dice):
    code, on = dice.choice(CODES), -dice.randrange(10)
    dated = {"expires_on": day(dice.randint(0, 30))} if dice.random() < 0.4 else {}
    action = dice.choice(["delivery", "delivery", "report", "report", "count", "waste", "returned"])
    if action == "delivery":
        line = {"unit_cost": dice.choice(COSTS), "free": dice.choice([0, 0, 2]), **dated}
        return Delivery(code, dice.choice(["Utara", "Pasar"]), on, dice.randint(5, 50), line)
    if action == "report":
        return Report([line for line in BOOKS if on - 3 <= line[0] <= on])
    if action == "count":
        return Movement(code, action, on, dice.randint(30, 150), dated)
    return Movement(code, action, on, dice.randint(1, 4), {})


def new_shop():
    shop = Buyer(make_shop(time_zone="UTC"))
    shop.send_file("sales/", as_csv([line for code in CODES for line in sold(code, 2, -12)]))
    work()
    for name in ("Timur", "Barat", "Utara", "Pasar"):
        shop.post("suppliers/", name=name, credit_days=30, lead_days=2)
    for code, supplier, life in zip(CODES, ("Timur", "Utara", "Barat"), (None, 6, 40), strict=True):
        shop.post("products/", code=code, supplier=supplier, shelf_life_days=life)
        shop.count(code, 40, on=-11)
    return shop


def assert_sums_hold(shop, steps):
    came = {key: facts for step in steps if not step.is_undone for key, *facts in step.came}
    account = bills.account(shop.stored, [shop.stored.outlet])
    assert sum(bill.charged for bill in account.bills) == sum(charge for _, _, charge in came.values())
    returns = shop.stored.supplier_returns.filter(movement__taken_back_at=None)
    taken_off = sum(bill.returned for bill in account.bills) + sum(rest for _, rest in account.unused_returns)
    assert taken_off == sum(each.unit_cost * int(each.movement.quantity) for each in returns)

    lots = shop.get("lots/")
    goods_in = list(
        shop.stored.movements.standing().filter(kind="received").values_list("product__code", "quantity")
    )
    for row in shop.get("stock/"):
        code = row["code"]
        assert sum(lot["quantity"] for lot in lots if lot["code"] == code) == row["stock"]
        assert sum(units for of, units in goods_in if of == code) == sum(
            units for of, units, _ in came.values() if of == code
        )


def state(shop):
    account = bills.account(shop.stored, [shop.stored.outlet])
    return {
        "stock": shop.get("stock/"),
        "lots": sorted((lot["code"], lot["arrived_on"], lot["quantity"]) for lot in shop.get("lots/")),
        "costs": [
            [(each["supplier"], each["unit_cost"]) for each in shop.get("offers/", code=code)]
            for code in CODES
        ],
        "bills": sorted(
            (bill.delivery.order.supplier_name, bill.delivery.due_on, bill.charged) for bill in account.bills
        ),
    }


@pytest.mark.parametrize("seed", seeds(9, quick=1))
def test_lots_add_up_to_the_stock_and_bills_to_what_came(db, seed):
    dice, shop, steps = random.Random(seed), new_shop(), []
    for _ in range(30 if seed else 12):
        action = dice.choice(["take", "take", "take", "undo", "undo", "redo", "pay"])
        standing = [step for step in steps if not step.is_undone]
        redoable = [step for step in steps if step.is_undone and isinstance(step, Report)]
        if action == "undo" and standing:
            step = dice.choice(standing)
            step.undo(shop)
            step.is_undone = True
        elif action == "redo" and redoable:
            step = dice.choice(redoable)
            shop.post(f"sales/{step.upload.pk}/redo/")
            step.is_undone = False
        elif action == "pay" and (owed := shop.get("bills/", paid=False)):
            shop.post(f"bills/{dice.choice(owed)['id']}/payment/")
        else:
            steps.append(random_step(dice))
            steps[-1].take(shop)
        assert_sums_hold(shop, steps)

    plain = new_shop()
    for step in steps:
        if not step.is_undone:
            step.take(plain)
    assert state(shop) == state(plain)
