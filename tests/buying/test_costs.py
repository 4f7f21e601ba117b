"""A product's cost follows its regular supplier's latest delivery, and other suppliers have their own."""

import pytest

from funanmart.purchasing import terms
from funanmart.purchasing.cost_rises import Rise
from funanmart.shops.models import Role
from funanmart.ui import formats
from tests.support.api import day
from tests.support.buying import Buyer
from tests.support.forms import form_on, notices
from tests.support.shops import url


def test_a_delivery_that_is_taken_back_takes_its_cost_along(shop):
    order = shop.order(rice=48)
    shop.deliver(order, 48, unit_cost=3600)
    assert (shop.cost(), "sold_at_a_loss" in shop.row("rice")["warnings"]) == (3600, True)

    shop.take_back(shop.stored.movements.latest("pk").pk)

    [line] = shop.call("get", f"orders/{order}/")["lines"]
    assert (shop.cost(), line["unit_cost"], line["value"], shop.amounts()) == (3000, 3000, 144_000, [])
    assert "sold_at_a_loss" not in shop.row("rice")["warnings"]


def test_the_latest_delivery_counts_in_whatever_order_they_are_entered_and_taken_back(shop):
    yesterdays = shop.buy(10, on=-1, unit_cost=3300)
    last_weeks = shop.buy(10, on=-7, unit_cost=3100)
    assert shop.cost() == 3300
    shop.take_back(yesterdays)
    assert shop.cost() == 3100
    shop.post("products/", code="rice", unit_cost=3200)
    shop.take_back(last_weeks)
    assert shop.cost() == 3200


def test_a_delivery_as_ordered_does_not_bring_back_the_cost_of_the_day_it_was_ordered(shop):
    order = shop.order(rice=10)
    shop.post("products/", code="rice", unit_cost=3200)
    shop.post(f"orders/{order}/deliveries/")
    assert (shop.cost(), shop.amounts()) == (3200, [30_000])


def test_taking_back_one_line_keeps_the_cost_of_the_other(shop):
    shop.post("products/", code="tea", supplier="Timur", unit_cost=500)
    lines = [
        {"code": "rice", "quantity": 5, "unit_cost": 3100},
        {"code": "tea", "quantity": 5, "unit_cost": 600},
    ]
    shop.post(f"orders/{shop.order(rice=5, tea=5)}/deliveries/", lines=lines)
    shop.take_back(shop.stored.movements.get(kind="received", product__code="rice").pk)
    assert (shop.cost(), shop.cost("tea"), shop.amounts()) == (3000, 600, [3000])


def test_a_new_cost_does_not_reprice_the_earlier_delivery(shop):
    order = shop.order(rice=100)
    shop.deliver(order, 40)
    [line] = shop.deliver(order, 50, unit_cost=3600)["lines"]
    assert (shop.amounts(), line["value"]) == ([120_000, 180_000], 120_000 + 180_000 + 10 * 3000)


def test_a_dear_purchase_elsewhere_is_that_suppliers_cost_and_not_the_usual_one(shop):
    shop.post("suppliers/", name="Pasar")
    shop.buy(5, "Pasar", unit_cost=3400)
    assert shop.cost() == 3000
    assert [(each["supplier"], each["unit_cost"]) for each in shop.get("offers/", code="rice")] == [
        ("Timur", 3000),
        ("Pasar", 3400),
    ]
    assert [(each["unit_cost"], each["source"]) for each in shop.get("costs/", code="rice")] == [
        (3400, "delivery"),
        (3000, "edit"),
    ]


def test_one_outlets_staff_change_only_that_outlets_cost(pair):
    pusat, pasar = pair.stored.outlets.all()
    clerk = Buyer(pair.stored, Role.STAFF, [pasar.pk])
    rice = [pair.stored.products.get().pk]

    def costs():
        return [terms.load(outlet, rice).unit_cost[0] for outlet in (pusat, pasar)]

    movement = clerk.buy(10, unit_cost=3400)
    assert costs() == [3000, 3400]
    clerk.take_back(movement)
    pair.buy(10, outlet="Pusat", unit_cost=3100)
    assert costs() == [3100, 3100]


def test_a_new_regular_supplier_brings_its_offer_and_the_old_one_keeps_its_own(shop):
    shop.post("products/", code="rice", pack_size=24, lead_days=9)
    shop.post("offers/", code="rice", supplier="Barat", pack_size=10)
    delivery = shop.buy(10, "Barat", unit_cost=2800)

    def in_force():
        return [shop.product()[name] for name in ("pack_size", "unit_cost", "lead_days")]

    shop.post("products/", code="rice", supplier="Barat")
    assert in_force() == [10, 2800, None]
    shop.take_back(delivery)
    assert in_force() == [10, 3000, None]
    shop.post("products/", code="rice", supplier="Timur")
    assert in_force() == [24, 3000, 9]


def test_an_order_is_priced_by_the_step_that_it_reaches_and_that_price_is_not_the_usual_cost(shop):
    shop.post("offers/", code="rice", supplier="Timur", price_steps=[[200, 2700], [100, 2900]])
    values = [shop.call("get", f"orders/{shop.order(rice=n)}/")["lines"][0]["value"] for n in (99, 100, 250)]
    assert values == [297_000, 290_000, 675_000]

    shop.buy(120, unit_cost=2950)
    assert (shop.cost(), shop.get("offers/", code="rice")[0]["price_steps"]) == (
        3000,
        [[100, 2950], [200, 2700]],
    )


def test_a_products_own_days_to_deliver_set_its_order_and_when_it_is_due(shop):
    shop.post("products/", code="rice", lead_days=14)
    shop.post("products/", code="tea", supplier="Timur")
    shop.count("tea", 70)
    assert shop.row("rice")["expected_demand"] == pytest.approx(10 * (14 + 7), rel=0.02)

    order = shop.order(rice=100, tea=200)

    assert shop.call("get", f"orders/{order}/")["due_on"] == str(day(14))
    assert "runs_out_before_delivery" not in shop.row("tea")["warnings"]
    assert shop.row("rice")["order"] == shop.row("tea")["order"] == 0


def test_a_draft_says_when_another_supplier_was_cheaper(shop, owner):
    shop.post("offers/", code="rice", supplier="Barat", unit_cost=2990)
    draft = shop.post("orders/", supplier="Timur", lines=[{"code": "rice", "quantity": 50}])["id"]
    page = url("restock:draft", shop.stored, draft)
    assert "was cheaper" not in owner.get(page).text
    shop.buy(5, "Barat", unit_cost=2800)
    assert "Barat was cheaper: Rp2,800 each instead of Rp3,000" in owner.get(page).text


def test_a_rise_is_said_at_once_and_in_money(shop, owner):
    shop.post("products/", code="rice", unit_cost=3130)
    order = shop.stored.orders.get(pk=shop.order(rice=48))
    form = form_on(owner, url("purchasing:receive", shop.stored, order.pk))
    page = form.send(follow=True, **{f"line-{order.lines.get().pk}-cost": "3,600"})
    assert notices(page)[1] == "Rice: cost is up 15%. You now lose Rp100 on each. Rp4,000 keeps your margin."


def test_a_typed_rise_and_a_listed_one_are_said_too(shop, owner):
    rice = shop.stored.products.get(code="rice")
    page = form_on(owner, url("purchasing:product_terms", shop.stored, rice.pk)).send(
        follow=True, unit_cost=3300
    )
    assert "Rice: cost is up 10%. You now earn Rp200 on each. Rp3,850 keeps your margin." in notices(page)

    listed = shop.import_file("Code,Name,Cost\nrice,Rice,3630\n", "items/")
    assert "cost is up 10%. You now lose Rp130 on each" in owner.get(listed.get_absolute_url()).text


@pytest.mark.parametrize(
    ("old", "new", "price", "currency", "said"),
    [
        (1000, 1200, None, "IDR", "cost is up 20%, from Rp1,000 to Rp1,200."),
        (None, 3600, 3500, "IDR", "it costs Rp3,600 and sells for Rp3,500. You lose Rp100 on each."),
        (3550, 3600, 3500, "IDR", "it costs Rp3,600 and sells for Rp3,500. You lose Rp100 on each."),
        (
            20_000,
            20_200,
            25_000,
            "IDR",
            "cost is up 1%. You now earn Rp4,800 on each. Rp25,500 keeps your margin.",
        ),
        (2, 2.2, 2.99, "USD", "cost is up 10%. You now earn $0.79 on each. $3.30 keeps your margin."),
    ],
)
def test_what_is_said_about_a_cost(old, new, price, currency, said):
    assert formats.say(Rise("Mi", old, new, price).message(currency)) == f"Mi: {said}"


def test_a_merged_cartons_delivery_sets_the_cost_of_the_piece_until_the_merge_is_taken_back(shop):
    shop.post("products/", code="carton", supplier="Timur", unit_cost=70_000)
    order = shop.order(carton=2)
    shop.post("products/merge/", code="carton", into="rice", factor=24)
    shop.deliver(order, 2, code="carton", unit_cost=76_800)
    assert shop.cost() == 3200
    shop.post("products/unmerge/", code="carton")
    assert (shop.cost(), shop.cost("carton")) == (3000, 76_800)
