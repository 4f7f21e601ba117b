"""Moving a surplus before more is bought, store rooms, and one order for several outlets."""

import random
from urllib.parse import unquote

import pytest

from funanmart.purchasing.models import Order
from funanmart.restock.models import StoredPosition
from funanmart.shops.models import Role
from tests.support.api import day, sold
from tests.support.shops import client_for, csv_rows, url


def moves(shop):
    return [(move["from_outlet"], move["to_outlet"], move["quantity"]) for move in shop.rows("transfers/")]


def stock(shop, *names):
    return [shop.call("get", "stock/", code="rice", outlet=name)["items"][0]["stock"] for name in names]


def count(shop, **by_outlet):
    for name, quantity in by_outlet.items():
        shop.count("rice", quantity, outlet=name)


def pasars_terms(pair):
    address = url("purchasing:product_terms", pair.stored, pair.stored.products.get().pk)
    return f"{address}?outlet={pair.pasar.pk}"


def transfer(shop, quantity, giver="Pusat", taker="Pasar", sent=True):
    lines = [{"code": "rice", "quantity": quantity}]
    return shop.post("transfers/", from_outlet=giver, to_outlet=taker, lines=lines, sent=sent)


@pytest.fixture
def admin(pair):
    return client_for(pair.stored, Role.ADMIN)


@pytest.fixture
def store_room(pair, admin):
    admin.post(
        url("operations:new_outlet", pair.stored),
        {"name": "Gudang", "is_store_room": "on", "shares_stock": "on"},
    )
    return pair.stored.outlets.get(name="Gudang")


def test_a_surplus_moves_before_more_is_bought(pair):
    count(pair, Pusat=500, Pasar=0)
    [(giver, taker, quantity)], row = moves(pair), pair.row("rice", outlet="Pasar")

    assert (giver, taker) == ("Pusat", "Pasar")
    assert 40 <= quantity == row["target_stock"] <= 55
    assert (row["order"], row["stock"]) == (0, 0)
    assert "transfer_first" in row["warnings"]


def test_the_giver_keeps_its_own_target_and_the_rest_is_bought(pair):
    count(pair, Pusat=0, Pasar=0)
    alone, target = (
        pair.row("rice", outlet="Pasar")["order"],
        pair.row("rice", outlet="Pusat")["target_stock"],
    )
    count(pair, Pusat=target + 20)

    assert moves(pair) == [("Pusat", "Pasar", 20)]
    assert 0 < pair.row("rice", outlet="Pasar")["order"] < alone
    transfer(pair, 20)
    assert (moves(pair), pair.row("rice", outlet="Pusat")["order"]) == ([], 0)


@pytest.mark.parametrize(("counted_on", "expected"), [(0, [("Pusat", "Pasar", 12)]), (-4, [])])
def test_goods_that_would_spoil_move_while_they_are_fresh_and_as_far_as_they_sell(pair, counted_on, expected):
    pair.post("products/", code="rice", shelf_life_days=6)
    pair.count("rice", 300, on=counted_on, outlet="Pusat")
    count(pair, Pasar=0)

    assert moves(pair) == expected


def test_nothing_moves_from_or_to_a_shelf_that_is_not_counted_or_an_outlet_that_keeps_to_itself(pair, admin):
    count(pair, Pusat=500)
    assert moves(pair) == []

    count(pair, Pasar=0)
    admin.post(url("operations:outlet", pair.stored, pair.pusat.pk), {"name": "Pusat"})
    assert moves(pair) == []
    assert pair.row("rice", outlet="Pasar")["order"] >= 28


@pytest.mark.slow
def test_what_is_kept_for_the_other_outlets_lists_follows_every_change(pair, admin):
    pair.post("suppliers/", name="Grosir")
    pair.post("products/", code="rice", supplier="Grosir")
    count(pair, Pusat=500, Pasar=0)
    lines, made = [{"code": "rice", "quantity": 5}], {}
    own_terms = pasars_terms(pair)
    changes = [
        lambda: made.update(count=pair.count("rice", 7, outlet="Pasar")),
        lambda: pair.call("delete", f"movements/{made['count']['id']}/"),
        lambda: made.update(
            order=pair.post("orders/", supplier="Grosir", lines=lines, sent=True, outlet="Pasar")
        ),
        lambda: pair.post(f"orders/{made['order']['id']}/cancel/"),
        lambda: pair.post("suppliers/", name="Grosir", lead_days=10),
        lambda: admin.post(
            url("purchasing:settings", pair.stored),
            {"lead_days": 3, "days_between_orders": 14, "service_percent": 95, "margin_percent": 20},
        ),
        lambda: pair.post("products/", code="rice", shelf_life_days=5),
        lambda: pair.send_file("items/", "SKU,Name,Shelf life,Cost\nrice,Rice,9,5\n"),
        lambda: admin.post(own_terms, {"never_above": 12}),
    ]
    for number, change in enumerate(changes):
        before = moves(pair)
        change()
        kept = moves(pair)
        StoredPosition.objects.all().delete()

        assert before != kept == moves(pair), number


def test_goods_on_their_way_are_in_nobodys_stock(pair):
    count(pair, Pusat=500, Pasar=0)

    order = transfer(pair, 45)
    assert stock(pair, "Pusat", "Pasar") == [455, 0]
    assert pair.row("rice", outlet="Pasar")["on_order"] == 45

    pair.post(f"orders/{order['id']}/deliveries/", lines=[{"code": "rice", "quantity": 40}])
    pair.post(f"orders/{order['id']}/cancel/")
    assert stock(pair, "Pusat", "Pasar") == [460, 40]
    refused = pair.send("delete", f"movements/{pair.rows('movements/', outlet='Pusat')[0]['id']}/")
    assert (refused.status_code, "Cancel the transfer" in refused.text) == (422, True)


@pytest.mark.parametrize(
    ("seed", "steps"), [(31, 12), *(pytest.param(seed, 40, marks=pytest.mark.slow) for seed in range(4))]
)
def test_no_step_of_any_transfer_changes_the_stock_of_the_business(pair, store_room, seed, steps):
    """The short run's seed is one that sends, receives, cancels and takes back within its few steps."""
    dice, names, ids = random.Random(seed), ["Pusat", "Pasar", "Gudang"], []
    count(pair, Pusat=5000, Pasar=3000, Gudang=2000)
    for step in range(steps):
        action, quantity = (
            dice.choice(["new", "send", "receive", "receive", "cancel", "take back"]),
            dice.randint(1, 90) / 2,
        )
        if action == "new" or not ids:
            ids.append(transfer(pair, quantity, *dice.sample(names, 2), sent=dice.random() < 0.7)["id"])
        elif action == "receive":
            pair.send(
                "post",
                f"orders/{dice.choice(ids)}/deliveries/",
                lines=[{"code": "rice", "quantity": quantity}],
            )
        elif action == "take back":
            for movement in pair.stored.movements.standing().filter(kind="received")[:1]:
                pair.call("delete", f"movements/{movement.pk}/")
        else:
            pair.send("post", f"orders/{dice.choice(ids)}/{action}/")

        lines = [
            line for order in pair.call("get", "orders/", state="sent")["items"] for line in order["lines"]
        ]
        on_its_way = sum(line["outstanding"] for line in lines)
        assert sum(stock(pair, *names)) + on_its_way == 10_000, (step, action)
    assert stock(pair, *names) != [5000, 3000, 2000]


def test_a_store_room_buys_what_it_keeps_for_all_outlets_and_shares_out_what_is_scarce(pair, store_room):
    count(pair, Pusat=0, Pasar=0)
    assert pair.row("rice", outlet="Gudang")["without_count"] == 0
    assert pair.row("rice", outlet="Pasar")["order"] >= 28

    pair.count("rice", 70, on=-40, outlet="Gudang")
    rows = {name: pair.row("rice", outlet=name) for name in ("Pusat", "Pasar", "Gudang")}

    assert {taker: quantity for _, taker, quantity in moves(pair)} == pytest.approx(
        {"Pusat": 50, "Pasar": 20}, abs=2
    )
    assert (rows["Pusat"]["order"], rows["Pasar"]["order"], rows["Gudang"]["stock"]) == (0, 0, 70)
    assert 7 * 14 <= rows["Gudang"]["order"] <= 10 * 14
    assert pair.row("rice")["expected_demand"] == pytest.approx(140, rel=0.02)


def test_a_store_room_replaces_the_sales_of_an_uncounted_outlet_once_in_a_period(pair, store_room):
    count(pair, Gudang=1000, Pusat=500)
    assert moves(pair) == [("Gudang", "Pasar", 28)]

    transfer(pair, 2, giver="Gudang")
    assert moves(pair) == [("Gudang", "Pasar", 26)]
    transfer(pair, 26, giver="Gudang")

    assert moves(pair) == []
    assert pair.row("rice", outlet="Pasar")["without_count"] == 0


def test_a_store_room_takes_no_sales(pair, store_room):
    pair.send_file("sales/", f"Date,Item,Qty,Outlet\n{day(-1)},Rice,1,Gudang\n")

    assert pair.work()["problems"] == ["file.csv: “Gudang” is a store room, which sells nothing."]


def test_a_drafted_transfer_stays_apart_from_the_draft_for_products_without_a_supplier(shop):
    shop.upload(
        [
            line
            for code in ("rice", "tea")
            for name in ("Pusat", "Pasar")
            for line in sold(code, 4, -56, Outlet=name)
        ]
    )
    count(shop, Pusat=500, Pasar=0)
    (pusat, pasar), staff = shop.stored.outlets.all(), client_for(shop.stored, Role.STAFF)

    for _ in range(2):
        staff.post(
            url("restock:make_transfer", shop.stored), {"from_outlet": pusat.pk, "to_outlet": pasar.pk}
        )
        staff.post(url("restock:make_drafts", shop.stored), {"outlet": pasar.pk})

    drafts = [
        (order["from_outlet"], [line["code"] for line in order["lines"]]) for order in shop.rows("orders/")
    ]
    assert drafts == [(None, ["tea"]), ("Pusat", ["rice"])]


def test_an_outlets_own_terms_go_before_the_shared_ones(pair, admin):
    pair.post("products/", code="rice", supplier="Grosir", pack_size=5, unit_cost=100)
    pair.post("suppliers/", name="Lokal")
    own = {"supplier": pair.stored.suppliers.get(name="Lokal").pk, "pack_size": 25}
    admin.post(
        pasars_terms(pair),
        own,
    )
    count(pair, Pusat=0, Pasar=0)

    admin.post(url("restock:make_drafts", pair.stored), {"everywhere": ""})

    lines = pair.stored.order_lines.values_list(
        "order__outlet__name", "order__supplier__name", "pack_size", "unit_cost"
    )
    assert sorted(lines) == [("Pasar", "Lokal", 25, 100), ("Pusat", "Grosir", 5, 100)]


def test_one_order_covers_both_outlets_with_its_split_and_each_receives_its_part(pair, admin):
    pair.post("suppliers/", name="Grosir", minimum_order=10_000)
    pair.post("products/", code="rice", supplier="Grosir", pack_size=10, unit_cost=100)
    count(pair, Pusat=0, Pasar=0)
    first, second = (
        pair.post("orders/", supplier="Grosir", lines=[{"code": "rice", "quantity": quantity}], outlet=name)[
            "id"
        ]
        for name, quantity in (("Pusat", 80), ("Pasar", 30))
    )
    address = url("purchasing:joint_order", pair.stored, second)

    page = admin.get(address)
    assert "Rice: 11 × 10 (Pusat 8 × 10; Pasar 3 × 10)" in unquote(page.context["whatsapp"][0])
    assert not page.context["below_minimum"]
    assert [(row["outlet"], row["quantity"]) for row in csv_rows(admin.get(address, {"download": ""}))] == [
        ("Pusat", "80"),
        ("Pasar", "30"),
    ]

    for _ in range(2):
        admin.post(address, {"part": [first, second]})
    pair.post(f"orders/{second}/deliveries/")

    assert list(Order.objects.order_by("pk").values_list("joint_number", "state")) == [
        (1, "sent"),
        (1, "received"),
    ]
    assert stock(pair, "Pusat", "Pasar") == [0, 30]


def test_a_script_has_to_name_the_outlet_that_it_writes_to_and_reads_sums_without_one(pair):
    refused = pair.send("post", "movements/", code="rice", kind="count", quantity=1)
    count(pair, Pusat=500, Pasar=300)

    assert (refused.status_code, refused.json()["detail"]) == (422, "outlet: Name one of “Pusat”, “Pasar”.")
    assert pair.send("get", "restock/", outlet="Mall").status_code == 404
    assert (pair.row("rice")["stock"], pair.rows("stock/")[0]["stock"]) == (800, 800)


def test_a_store_room_buys_nothing_while_the_outlets_have_too_much_and_has_no_shelfs_limit(pair, store_room):
    pair.post("products/", code="rice", never_above=60)
    count(pair, Gudang=0, Pusat=0, Pasar=0)
    assert pair.row("rice", outlet="Gudang")["order"] >= 7 * 14

    count(pair, Pusat=4000, Pasar=4000)
    row = pair.row("rice", outlet="Gudang")
    assert (row["order"], row["warnings"]) == (0, [])


def test_a_draft_says_so_when_the_giver_no_longer_has_the_goods(pair, admin):
    count(pair, Pusat=500, Pasar=0)
    ends = {"from_outlet": pair.pusat.pk, "to_outlet": pair.pasar.pk}
    draft = admin.post(url("restock:make_transfer", pair.stored), ends).url
    count(pair, Pusat=10)

    assert "More than Pusat has in stock" in admin.get(draft).text
    admin.post(url("restock:make_transfer", pair.stored), ends)
    assert not pair.stored.orders.exists()


def test_goods_that_were_just_moved_in_are_not_sent_straight_back(pair):
    count(pair, Pusat=300, Pasar=0)
    pair.post(f"orders/{transfer(pair, 300)['id']}/deliveries/")

    assert moves(pair) == []


def test_stopping_a_product_in_one_outlet_leaves_it_on_sale_in_the_other(pair, admin):
    count(pair, Pusat=0, Pasar=0)

    admin.post(
        url("restock:stop_selling", pair.stored, pair.stored.products.get().pk), {"outlet": pair.pasar.pk}
    )

    assert [pair.row("rice", outlet=name)["order"] >= 28 for name in ("Pusat", "Pasar")] == [True, False]
    assert pair.row("rice", outlet="Pasar")["order"] == 0


def test_a_closed_outlet_orders_nothing_even_with_a_least_to_keep(pair, admin):
    pair.post("products/", code="rice", keep_at_least=20)
    count(pair, Pasar=0)
    admin.post(url("operations:outlet", pair.stored, pair.pasar.pk), {"name": "Pasar", "is_closed": "on"})

    assert pair.row("rice", outlet="Pasar")["order"] == 0
