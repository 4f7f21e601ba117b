"""Stock is in lots, and the oldest sell first. Yoghurt sells 2 a day."""

import pytest

from funanmart.shops.models import Role
from tests.support import clock
from tests.support.api import day, sold
from tests.support.forms import form_on, notices
from tests.support.shops import client_for, url


@pytest.fixture
def yoghurt(shop):
    """48 came twelve days ago, and keep for 14. Half of them have sold."""
    shop.post("products/", code="yoghurt", shelf_life_days=14, pack_size=12, unit_cost=5000)
    shop.count("yoghurt", 0, on=-13)
    shop.move("received", 48, on=-12, code="yoghurt")


def test_a_count_does_not_make_old_goods_fresh(shop, yoghurt):
    shop.count("yoghurt", 24)
    row = shop.row("yoghurt")
    assert (shop.lots("yoghurt"), "will_spoil" in row["warnings"]) == ([(24, -12, 1)], True)
    assert 12 <= row["order"] <= 24


@pytest.mark.parametrize(
    ("counts", "lots"),
    [
        ({0: 20}, [(20, -12, 1)]),
        ({0: 30}, [(30, -12, 1)]),  # a slip, or a till that rang up another flavour
        ({-1: 2, 0: 24}, [(24, -12, 1)]),  # the back room was forgotten
        ({0: 72}, [(24, -12, 1), (48, 0, 13)]),  # a delivery that nobody entered
        ({-2: 0, 0: 12}, [(12, 0, 13)]),  # they were thrown away, and new ones came
    ],
)
def test_only_goods_that_must_have_come_unrecorded_get_the_day_of_the_count(shop, yoghurt, counts, lots):
    for on, quantity in counts.items():
        shop.count("yoghurt", quantity, on)
    assert shop.lots("yoghurt") == lots


def test_a_shop_that_only_counts_has_goods_as_old_as_its_sales_allow(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=14)
    for on in (-21, -14, -7, 0):
        shop.count("yoghurt", 24, on)
    assert shop.lots("yoghurt") == [(10, -7, 6), (14, 0, 13)]


def test_a_first_count_is_not_as_old_as_a_delivery_that_expired_long_ago(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=14)
    shop.move("received", 48, on=-50, code="yoghurt")
    shop.move("received", 12, on=-3, code="yoghurt")
    shop.count("yoghurt", 10)
    assert shop.lots("yoghurt") == [(10, -3, 10)]


def test_a_fresh_delivery_does_not_save_the_old_lot(shop, owner, yoghurt):
    shop.move("received", 12, code="yoghurt")
    shop.settle()

    [at_risk] = owner.get(url("stockroom:expiring", shop.stored)).context["page"]

    assert shop.lots("yoghurt") == [(24, -12, 1), (12, 0, 13)]
    assert (at_risk.unsold, at_risk.value, at_risk.expires_on) == (20, 100_000, day(1))
    assert shop.row("yoghurt")["order"] == 12


def test_a_date_on_the_box_counts_without_a_shelf_life(shop, owner):
    shop.post("products/", code="yoghurt", returnable=True, unit_cost=5000)
    shop.count("yoghurt", 0, on=-1)
    shop.move("received", 300, code="yoghurt", expires_on=day(59))

    assert "will_spoil" in shop.row("yoghurt")["warnings"]
    page = owner.get(url("stockroom:expiring", shop.stored))
    assert page.context["total"] == pytest.approx(5000 * (300 - 2 * 60), rel=0.02)
    assert ">Send back<" in page.text


def test_what_is_thrown_away_is_the_lot_that_expires_first(shop):
    shop.buy(30, expires_on=day(200))
    shop.buy(12, expires_on=day(1))
    shop.move("waste", 12)
    assert shop.lots() == [(20, 0, None), (30, 0, 200)]


def test_a_count_is_added_to_and_each_part_keeps_its_date(shop):
    shelf = shop.count("rice", 12, expires_on=day(30))
    both = shop.count("rice", 96, add=True, expires_on=day(90))
    assert (both["quantity"], shop.stock(), shop.lots()) == (108, 108, [(12, 0, 30), (96, 0, 90)])

    shop.take_back(shelf["id"])
    assert shop.stock() == 20


def test_a_count_is_added_to_on_the_pages(shop, owner):
    rice = shop.stored.products.get(code="rice")
    page = url("stockroom:product", shop.stored, rice.pk)
    form_on(owner, page).send(kind="count", quantity="12")
    assert notices(form_on(owner, page).send(kind="add", quantity="4x24", follow=True)) == ["Counted: 108"]
    owner.post(url("stockroom:save_count", shop.stored, rice.pk), {"quantity": "+5"})
    assert shop.stock() == 113

    shop.move("received", 10)
    assert "no count to add to" in form_on(owner, page).send(kind="add", quantity="5").text


def test_goods_keep_their_date_when_they_move_to_another_outlet(pair):
    pair.count("rice", 0, outlet="Pasar")
    pair.count("rice", 10, outlet="Pusat", expires_on=day(5))
    pair.buy(50, outlet="Pusat", expires_on=day(40))
    for quantity in (10, 20):
        lines = [{"code": "rice", "quantity": quantity}]
        transfer = pair.post("transfers/", from_outlet="Pusat", to_outlet="Pasar", lines=lines, sent=True)
        pair.post(f"orders/{transfer['id']}/deliveries/")
    assert (pair.lots(outlet="Pusat"), pair.lots(outlet="Pasar")) == (
        [(30, 0, 40)],
        [(10, 0, 5), (20, 0, 40)],
    )


def test_a_date_with_a_slip_in_its_year_is_refused(shop):
    refused = shop.send(
        "post", "movements/", code="rice", kind="received", quantity=5, expires_on="2072-01-01"
    )
    assert (refused.status_code, "Check the expiry date" in refused.text) == (422, True)


def test_each_lot_of_one_transfer_keeps_its_own_date(pair):
    pair.count("rice", 0, outlet="Pasar")
    pair.count("rice", 10, outlet="Pusat", expires_on=day(1))
    pair.buy(50, outlet="Pusat", expires_on=day(40))
    lines = [{"code": "rice", "quantity": 45}]
    transfer = pair.post("transfers/", from_outlet="Pusat", to_outlet="Pasar", lines=lines, sent=True)["id"]
    pair.deliver(transfer, 15)
    pair.move("received", 30, outlet="Pasar")
    assert pair.lots(outlet="Pasar") == [(10, 0, 1), (5, 0, 40), (30, 0, 40)]


def test_a_shop_that_stops_entering_deliveries_does_not_have_expired_goods_for_good(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=14)
    shop.count("yoghurt", 0, on=-50)
    shop.move("received", 48, on=-49, code="yoghurt")
    for on in range(-35, 1, 7):
        shop.count("yoghurt", 24, on)
    assert shop.lots("yoghurt") == [(10, -7, 6), (14, 0, 13)]


def test_small_surpluses_add_up_to_a_delivery(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=60)
    shop.count("yoghurt", 0, on=-15)
    shop.move("received", 48, on=-14, code="yoghurt")
    shop.count("yoghurt", 48, on=-7)
    shop.count("yoghurt", 48)
    assert shop.lots("yoghurt") == [(34, -14, 45), (14, 0, 59)]


def test_what_was_thrown_away_unrecorded_does_not_age_the_next_unrecorded_delivery(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=7)
    shop.count("yoghurt", 0, on=-14)
    shop.move("received", 48, on=-13, code="yoghurt")
    shop.count("yoghurt", 14, on=-7)
    shop.count("yoghurt", 20)
    assert shop.lots("yoghurt") == [(20, 0, 6)]


def test_a_slip_in_a_count_does_not_bring_back_a_lot_that_sold_out(shop):
    shop.post("products/", code="yoghurt", shelf_life_days=14)
    shop.count("yoghurt", 0, on=-14)
    shop.move("received", 24, on=-13, code="yoghurt")
    shop.move("received", 48, on=-1, code="yoghurt")
    shop.count("yoghurt", 51)
    assert shop.lots("yoghurt") == [(51, -1, 12)]


def test_waste_of_an_expired_lot_does_not_come_off_a_newer_one(shop):
    shop.count("rice", 12, expires_on=day(-1))
    shop.buy(30, expires_on=day(200))
    shop.buy(30, expires_on=day(100))
    shop.move("waste", 12)
    assert shop.lots() == [(30, 0, 200), (30, 0, 100)]


def test_waste_of_two_short_dated_lots_leaves_the_older_one_that_keeps(shop):
    shop.buy(12, expires_on=day(1))
    shop.buy(12, expires_on=day(2))
    shop.move("waste", 24)
    assert shop.lots() == [(20, 0, None)]


def test_sales_between_two_parts_of_a_count_still_come_off(shop):
    page = url("stockroom:save_count", shop.stored, shop.stored.products.get(code="rice").pk)
    staff = client_for(shop.stored, Role.STAFF)
    staff.post(page, {"quantity": "12"})
    clock.advance(hours=3)
    shop.upload(sold("rice", 10, 0, 0))
    staff.post(page, {"quantity": "+96"})
    assert shop.stock() == 98


def test_a_new_product_with_a_far_date_is_not_said_to_spoil(shop, owner):
    for code, days in (("jam", 300), ("cake", 3)):
        shop.post("products/", code=code, unit_cost=5000)
        shop.count(code, 24, expires_on=day(days))
    assert "will_spoil" not in shop.row("jam")["warnings"]
    page = owner.get(url("stockroom:expiring", shop.stored))
    assert [each.product.code for each in page.context["page"]] == ["cake"]
