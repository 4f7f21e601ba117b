"""People and tokens that are held to one outlet, and what a shop with one outlet does not see."""

import re

import pytest

from funanmart.restock.models import BudgetPlan
from funanmart.sales import coverage
from funanmart.shops import links
from funanmart.shops.models import Membership, Role, User
from funanmart.stock import shortages
from tests.access.routes import SHOP_ROUTES, address_of, all_routes
from tests.support.api import ApiShop, as_csv, day, sold
from tests.support.shops import client_for, url, with_steady_forecast
from tests.support.uploads import page_of, post, send

ROUTES = dict(all_routes())
LINES = [{"code": "rice", "quantity": 3}]


def held_staff(pair):
    client = client_for(pair.stored, Role.STAFF)
    Membership.objects.filter(user=client.user).update(outlet_ids=[pair.pasar.pk])
    return client


def pusats_records(pair):
    """An id of each kind, and 7,654 in stock, which shows wherever Pusat's figures do."""
    shop, pusat, rice = pair.stored, pair.pusat, pair.stored.products.get()
    upload = pair.upload(sold("rice", 11, -1, Outlet="Pusat"))
    shortages.mark(pusat, rice, day(-30), day(-30))
    coverage.answer(pusat, coverage.Gap(day(-99), day(-99), None), sold_nothing=False)
    ids = {
        "movement_id": pair.count("rice", 7654, outlet="Pusat")["id"],
        "order_id": pair.post("orders/", supplier=None, lines=LINES, sent=True, outlet="Pusat")["id"],
        "upload_id": upload["id"],
        "shortage_id": shop.shortages.get().pk,
        "gap_answer_id": shop.gap_answers.get().pk,
        "answer_id": BudgetPlan.objects.create(shop=shop, outlet=pusat, amount=1, lines=[]).pk,
    }
    pair.settle()
    return ids


def pages(shop):
    """Those that need no id but a product's."""
    ids = {"shop_id": shop.pk, "product_id": shop.products.first().pk, "slug": "overstock"}
    return {
        route: address_of(route, ROUTES[route], ids)
        for route, rights in SHOP_ROUTES.items()
        if rights["get"] and route != "forecasts:category" and set(ROUTES[route]) <= {*ids, "subject_id"}
    }


def text_of(response):
    return b"".join(response).decode("utf-8", "replace")


@pytest.mark.slow
def test_no_page_shows_held_staff_another_outlets_figures(pair):
    pusats_records(pair)
    staff, owner, showing = held_staff(pair), client_for(pair.stored, Role.OWNER), set()

    for route, address in pages(pair.stored).items():
        if re.search(r"\b7,?654\b", text_of(owner.get(address, {"outlet": pair.pusat.pk}))):
            showing.add(route)

        assert not re.search(r"\b7,?654\b", text_of(staff.get(address))), route
        assert staff.get(address, {"outlet": pair.pusat.pk}).status_code in (403, 404), route
    assert {"restock:list", "restock:download", "stockroom:product", "uploads:download_counts"} <= showing
    assert staff.get(url("forecasts:shop", pair.stored)).context["run"].outlet == pair.pasar
    for run in pair.stored.runs.exclude(outlet=pair.pasar):
        assert staff.get(url("forecasts:download", pair.stored), {"run": run.pk}).status_code == 404


@pytest.mark.slow
def test_another_outlets_ids_are_of_no_use_to_held_staff(pair):
    theirs, staff = pusats_records(pair), held_staff(pair)
    ids = {"shop_id": pair.stored.pk, "product_id": pair.stored.products.get().pk, "number": 1, **theirs}

    for route, rights in SHOP_ROUTES.items():
        for method in (
            method for method, least in rights.items() if least and set(ROUTES[route]) & set(theirs)
        ):
            response = getattr(staff, method)(address_of(route, ROUTES[route], ids))

            assert response.status_code in ((404, 302) if method == "post" else (404,)), route
    assert pair.row("rice", outlet="Pusat")["stock"] == 7654
    assert (pair.stored.orders.get().state, pair.stored.shortages.count()) == ("sent", 1)


def test_a_held_token_reads_and_writes_its_own_outlet_only(pair):
    theirs, held = pusats_records(pair), ApiShop(pair.stored, Role.STAFF, [pair.pasar.pk])
    held.count("rice", 60)

    assert (held.row("rice")["stock"], held.rows("stock/")[0]["stock"]) == (60, 60)
    assert sum(held.forecast("rice")) == pytest.approx(56, rel=0.03)
    assert [each["outlet"] for each in held.rows("movements/")] == ["Pasar"]
    assert (held.rows("orders/"), held.rows("sales/")) == ([], [])
    for route in ("restock/", "stock/", "forecasts/", "movements/", "orders/", "transfers/", "promotions/"):
        assert held.send("get", route, outlet="Pusat").status_code == 403, route
    attempts = [
        held.send("post", "movements/", code="rice", kind="waste", quantity=1, outlet="Pusat"),
        held.send("post", "transfers/", from_outlet="Pusat", to_outlet="Pasar", lines=LINES, sent=True),
        held.send("post", f"orders/{theirs['order_id']}/deliveries/"),
        held.send("delete", f"movements/{theirs['movement_id']}/"),
    ]
    assert [each.status_code for each in attempts] == [403, 403, 404, 404]


def test_each_end_of_a_transfer_does_its_own_part(pair):
    pusat, pasar = (ApiShop(pair.stored, Role.STAFF, [outlet.pk]) for outlet in (pair.pusat, pair.pasar))
    route = f"orders/{pasar.post('transfers/', from_outlet='Pusat', to_outlet='Pasar', lines=LINES)['id']}"

    steps = [(pasar, "send"), (pusat, "send"), (pusat, "deliveries")]

    assert [who.send("post", f"{route}/{step}/").status_code for who, step in steps] == [403, 200, 403]
    assert (
        pasar.send("post", f"{route}/deliveries/", lines=[{"code": "rice", "quantity": 400}]).status_code
        == 422
    )
    assert pasar.post(f"{route}/deliveries/")["state"] == "received"


@pytest.mark.parametrize("other", ["Pusat", "Mall"])
def test_held_staff_cannot_import_sales_of_another_outlet_or_add_one(pair, other):
    staff, lines = (
        held_staff(pair),
        sold("rice", 9, 0, 0, Outlet="Pasar") + sold("rice", 9, 0, 0, Outlet=other),
    )
    upload = send(staff, pair.stored, as_csv(lines).encode())

    assert "Import these sales" not in page_of(staff, upload)
    post(staff, "uploads:place", upload, place_0=pair.pasar.pk, place_1="new")
    post(staff, "uploads:confirm", upload)

    assert not pair.stored.sales_days.filter(date=day(0)).exists()
    assert pair.stored.outlets.count() == 2


def test_an_invitation_holds_its_member_from_the_first_visit_and_an_admin_cannot_be_held(pair):
    owner = client_for(pair.stored, Role.OWNER)
    refused = owner.post(
        url("shops:invite", pair.stored), {"role": Role.ADMIN, "outlet_ids": [pair.pasar.pk]}
    )
    made = owner.post(url("shops:invite", pair.stored), {"role": Role.STAFF, "outlet_ids": [pair.pasar.pk]})

    links.accept(made.context["address"].split("/")[-2], User(username="dewi"))

    assert "work at all outlets" in refused.text
    assert Membership.objects.get(user__username="dewi").outlet_ids == [pair.pasar.pk]


def test_a_count_goes_to_the_outlet_of_its_page_whatever_was_chosen_in_another_tab(pair):
    staff, shop = client_for(pair.stored, Role.STAFF), pair.stored
    page = staff.get(shop.get_absolute_url(), {"outlet": pair.pasar.pk}).text
    assert staff.get(url("stockroom:count", shop)).wsgi_request.outlet == pair.pasar
    staff.get(shop.get_absolute_url(), {"outlet": pair.pusat.pk})

    address, form = re.search(r'<form method="post" action="([^"]*/count/)"(.*?)</form>', page, re.S).groups()
    staff.post(address, {**dict(re.findall(r'name="(\w+)" value="([^"]*)"', form)), "quantity": 5})

    assert shop.movements.get().outlet == pair.pasar


@pytest.mark.slow
def test_a_shop_with_one_outlet_reads_nothing_about_outlets(shop):
    owner = client_for(with_steady_forecast(shop.stored), Role.OWNER)
    own = ("operations:outlets", "operations:new_outlet", "purchasing:new_transfer")

    for route, address in pages(shop.stored).items():
        response = owner.get(address)
        if route not in own and "html" in response["Content-Type"]:
            assert not re.search("outlet|transfer", response.text, re.I), route
