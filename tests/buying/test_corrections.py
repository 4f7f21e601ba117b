"""Bills, costs and orders when entries come late, in parts, or are taken back and entered again."""

import pytest

from funanmart.purchasing import cost_rises, offers
from funanmart.shops.models import Role
from tests.support import clock
from tests.support.buying import Buyer
from tests.support.forms import notices
from tests.support.shops import url


@pytest.fixture
def credit(shop):
    shop.post("suppliers/", name="Timur", credit_days=14)


def transfer(pair, quantity):
    lines = [{"code": "rice", "quantity": quantity}]
    return pair.post("transfers/", from_outlet="Pusat", to_outlet="Pasar", lines=lines, sent=True)["id"]


def test_a_return_follows_a_delivery_that_is_entered_again_with_its_right_cost(shop, credit):
    mistyped = shop.buy(100, on=-2, unit_cost=32_000)
    shop.move("returned", 10)
    shop.take_back(mistyped)
    shop.buy(100, on=-2, unit_cost=3200)
    assert shop.amounts() == [288_000]


def test_a_return_follows_a_delivery_that_is_entered_again_for_its_right_supplier(shop, credit):
    shop.post("suppliers/", name="Barat")
    mistyped = shop.buy(100, "Barat")
    shop.move("returned", 10)
    shop.take_back(mistyped)
    shop.buy(100)
    assert shop.amounts() == [270_000]


@pytest.mark.parametrize(
    "delivery",
    [{"invoice": {"discount": 7000}}, {"free": 4}, {"unit_cost": 4166.667}, {"unit_cost": 3333.333}],
)
def test_sending_a_whole_delivery_back_leaves_neither_a_debt_nor_a_credit(shop, owner, credit, delivery):
    shop.buy(24, **delivery)
    shop.move("returned", 24)
    page = owner.get(url("purchasing:bills", shop.stored))
    assert (shop.amounts(), list(page.context["page"]), page.context["unused_returns"]) == ([0], [], [])


def test_a_mistyped_line_that_is_taken_back_does_not_wipe_out_the_rest_of_the_bill(shop, credit):
    order = shop.order(rice=100, tea=50)
    lines = [{"code": "rice", "quantity": 1000}, {"code": "tea", "quantity": 50, "unit_cost": 1000}]
    shop.post(f"orders/{order}/deliveries/", lines=lines, invoice_total=350_000, accept_total=True)
    shop.take_back(shop.stored.movements.get(quantity=1000).pk)
    shop.deliver(order, 100)
    assert shop.amounts() == [50_000, 300_000]


def test_taking_back_a_delivery_that_was_paid_warns_against_paying_twice(shop, owner, credit):
    shop.buy(10)
    [bill] = shop.get("bills/")
    shop.post(f"bills/{bill['id']}/payment/")
    page = owner.post(url("purchasing:take_back_delivery", shop.stored, bill["order_id"], 1), follow=True)
    assert "Its bill was marked as paid" in notices(page)[1]


@pytest.mark.parametrize("on", ["9999-12-31", "0001-01-01"])
def test_a_delivery_on_an_impossible_day_is_refused(shop, credit, on):
    assert shop.send("post", f"orders/{shop.order(rice=5)}/deliveries/", date=on).status_code == 422


def test_the_largest_delivery_has_a_bill_and_pages(shop, owner, credit):
    shop.buy(10_000_000, unit_cost=999_999_999_999)
    shop.move("returned", 1)
    [bill] = shop.get("bills/")
    assert bill["amount"] == pytest.approx(1e19)
    pages = [("bills",), ("orders",), ("order", bill["order_id"]), ("delivery", bill["order_id"], 1)]
    assert {owner.get(url(f"purchasing:{page}", shop.stored, *ids)).status_code for page, *ids in pages} == {
        200
    }


def test_an_order_is_sent_at_the_cost_of_that_day_and_not_of_its_draft(shop):
    lines = [{"code": "rice", "quantity": 10}, {"code": "tea", "quantity": 10}]
    draft = shop.post("orders/", supplier="Timur", lines=lines)["id"]
    shop.post("products/", code="rice", unit_cost=3200)
    shop.post("products/", code="tea", unit_cost=500)
    shop.post(f"orders/{draft}/send/")
    shop.post(f"orders/{draft}/deliveries/")
    assert shop.amounts() == [37_000]


@pytest.mark.parametrize(
    ("charged", "cost", "step"),
    [(2700, 3000, 2700), (2750, 3000, 2750), (3000, 3000, 2700), (3100, 3100, 2700)],
)
def test_a_part_of_an_order_that_reached_a_price_step_may_have_either_price(shop, charged, cost, step):
    shop.post("offers/", code="rice", supplier="Timur", price_steps=[[100, 2700]])
    shop.deliver(shop.order(rice=120), 60, unit_cost=charged)
    assert (shop.cost(), shop.get("offers/", code="rice")[0]["price_steps"]) == (cost, [[100, step]])


def test_a_rise_of_a_price_step_is_said(shop):
    shop.post("offers/", code="rice", supplier="Timur", price_steps=[[100, 2700]])
    shop.buy(120, unit_cost=2970)
    [rise] = cost_rises.of_delivery(shop.stored.deliveries.get())
    assert (rise.old, rise.new) == (2700, 2970)


@pytest.mark.parametrize(
    ("quantity", "charged", "costs"), [(120, 2750, [3000, 2750]), (10, 3100, [3100, 2700])]
)
def test_an_outlet_that_gets_a_cost_of_its_own_keeps_the_price_steps(pair, quantity, charged, costs):
    pair.post("offers/", code="rice", supplier="Timur", price_steps=[[100, 2700]])
    pasar = pair.stored.outlets.get(name="Pasar")
    Buyer(pair.stored, Role.STAFF, [pasar.pk]).buy(quantity, unit_cost=charged)
    [conditions] = offers.conditions(
        pasar, pair.stored.suppliers.get().pk, [pair.stored.products.get().pk]
    ).values()
    assert [conditions.cost_for(10), conditions.cost_for(120)] == costs


def test_a_cost_that_is_typed_for_another_supplier_is_of_today(shop):
    shop.post("suppliers/", name="Barat")
    shop.buy(5, "Barat", on=-200, unit_cost=2500)
    shop.post("offers/", code="rice", supplier="Barat", unit_cost=2800)
    rice = shop.stored.products.get(code="rice").pk
    assert list(offers.cheaper(shop.stored, None, {rice: 3000})) == [rice]
    clock.advance(days=181)
    assert offers.cheaper(shop.stored, None, {rice: 3000}) == {}


def test_deliveries_of_a_deleted_supplier_are_still_owed_returned_and_taken_back(shop, owner, credit):
    first = shop.buy(10, unit_cost=3100)
    shop.buy(10, unit_cost=3200)
    owner.post(url("purchasing:delete_supplier", shop.stored, shop.stored.suppliers.get().pk))
    shop.move("returned", 1)
    shop.take_back(first)
    assert (shop.amounts(), shop.cost()) == ([28_800], 3200)


def test_goods_in_that_fill_two_orders_are_answered_and_taken_back_as_one(shop):
    shop.order(rice=48)
    shop.order(rice=24)
    movement = shop.move("received", 72)
    shop.take_back(movement["id"])
    assert (movement["quantity"], shop.stock(), len(shop.get("orders/", state="sent"))) == (72, 20, 2)


def test_goods_in_beyond_an_awaited_transfer_do_not_come_out_of_the_giver(pair):
    pair.count("rice", 200, outlet="Pusat")
    pair.count("rice", 0, outlet="Pasar")
    transfer(pair, 10)
    pair.move("received", 100, outlet="Pasar")
    assert (pair.stock(outlet="Pusat"), pair.stock(outlet="Pasar")) == (190, 100)


def test_pieces_that_are_no_whole_share_of_an_awaited_carton_stay_whole(shop):
    shop.post("products/", code="carton", supplier="Timur", unit_cost=72_000)
    order = shop.order(carton=2)
    shop.post("products/merge/", code="carton", into="rice", factor=24)
    movement = shop.move("received", 34)
    [line] = shop.call("get", f"orders/{order}/")["lines"]
    assert (movement["code"], movement["quantity"], shop.stock(), line["received"]) == ("rice", 34, 54, 1)


def test_a_purchase_that_is_taken_back_is_not_listed_as_an_order_without_lines(shop, owner):
    rice = shop.stored.products.get(code="rice").pk
    form = {"added": rice, f"new-{rice}": 5, "day": clock.today()}
    owner.post(url("purchasing:purchase", shop.stored), form)
    shop.take_back(shop.stored.movements.get(kind="received").pk)
    assert (shop.get("orders/"), owner.get(url("purchasing:orders", shop.stored)).context["rows"]) == ([], [])
