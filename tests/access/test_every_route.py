"""Walks every route as each role, as the owner of another shop and signed out."""

import csv
import io
import zipfile
from contextlib import contextmanager

import pytest
from django.db import connection, transaction
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.test import Client
from django.urls import reverse

from funanmart.jobs import queue
from funanmart.shops.models import Role, Shop
from tests.access.routes import OPEN_ROUTES, SHOP_ROUTES, SIGNED_IN_ROUTES, address_of, all_routes, ids_in
from tests.support.everything import await_a_delivery, fill_every_table
from tests.support.shops import client_for, run_jobs

ROUTES = dict(all_routes())
METHODS = ("get", "post")
TAKING_THE_LOCK = 'UPDATE "shops_shop" SET "data_version" = "shops_shop"."data_version" WHERE'
# In front of every name, a mark that is also a formula and a tag.
OURS, THEIRS = "=<b>MILIKKU", "=<b>RAHASIA"


def marked_shop(mark, username):
    shop = fill_every_table(f"{mark} shop", username)
    for rows in (shop.products, shop.categories, shop.suppliers, shop.events):
        rows.update(name=Concat(Value(mark), F("name")))
    shop.uploads.update(file_name=mark)
    await_a_delivery(shop)
    shop.orders.update(note=mark)
    shop.mark_changed()
    queue.enqueue(shop, "comparison", {"origins": 1})
    run_jobs()
    return shop


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def shops(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), undone():
        yield marked_shop(OURS, "ours"), marked_shop(THEIRS, "theirs")


def visit(client, method, address, data=None):
    """The response, with its `content_text` and the statements that `wrote`. Nothing of it is kept."""
    wrote = []

    def watch(execute, sql, parameters, many, context):
        result, verb = execute(sql, parameters, many, context), sql.split()[0]
        changed_rows = verb == "INSERT" or (verb in ("UPDATE", "DELETE") and context["cursor"].rowcount)
        if changed_rows and not sql.startswith(TAKING_THE_LOCK):
            wrote.append(sql)
        return result

    with undone(), connection.execute_wrapper(watch):
        response = getattr(client, method)(address, data)
        content = b"".join(response) if response.streaming else response.content
    client.cookies.pop("messages", None)
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"\n".join(map(archive.read, archive.namelist()))
    response.content_text, response.wrote = content.decode("utf-8-sig", "replace"), wrote
    return response


def assert_text_stays_text(response):
    if response["Content-Type"].startswith("text/html"):
        assert "<b>MILIKKU" not in response.content_text
    elif response["Content-Type"].startswith("text/csv"):
        cells = [cell for row in csv.reader(io.StringIO(response.content_text)) for cell in row]
        assert not [cell for cell in cells if cell.startswith("=")]


def test_every_route_is_known():
    ours = {name for name in ROUTES if not name.startswith("admin:")}

    assert ours == {*SHOP_ROUTES, *SIGNED_IN_ROUTES, *OPEN_ROUTES}
    assert {name for name in ours if "shop_id" in ROUTES[name]} == set(SHOP_ROUTES)


@pytest.mark.parametrize("role", Role)
def test_each_role_gets_what_it_may_and_changes_nothing_else(db, shops, role):
    shop = shops[0]
    client = client_for(shop, role)
    client_for(shop, Role.VIEWER)  # a member for the team's pages to be about
    ids, showed_data = ids_in(shop), set()
    for route, rights in SHOP_ROUTES.items():
        for method, least in rights.items():
            response = visit(client, method, address_of(route, ROUTES[route], ids))
            seen = (route, method, response.status_code)
            assert "RAHASIA" not in response.content_text, seen
            assert_text_stays_text(response)
            if least is None:
                assert response.status_code == 405, seen
            elif role < least:
                assert response.status_code == 403, seen
            elif method == "get":
                assert response.status_code in (200, 302), seen
                if f"{OURS[4:]}Beras" in response.content_text:
                    showed_data.add(route)
            else:  # an empty form may be refused, but not for the role
                assert response.status_code in (200, 302, 400), seen
                continue
            assert response.wrote == [], seen
    assert {"restock:list", "restock:download", "forecasts:download", "reports:product"} <= showed_data


def test_to_another_shops_owner_the_shop_does_not_exist(db, shops):
    client, ids = client_for(shops[0], Role.OWNER), ids_in(shops[1])
    for route in SHOP_ROUTES:
        for method in METHODS:
            response = visit(client, method, address_of(route, ROUTES[route], ids))

            assert (response.status_code, response.wrote) == (404, []), (route, method)
            assert "RAHASIA" not in response.content_text


def test_another_shops_ids_are_of_no_use_under_ones_own_shop(db, shops):
    client = client_for(shops[0], Role.OWNER)
    ours, theirs = map(ids_in, shops)
    for route, rights in SHOP_ROUTES.items():
        for parameter in {name for name in ROUTES[route] if name.endswith("_id")} - {"shop_id"}:
            swapped = ("product_id", "category_id") if parameter == "subject_id" else (parameter,)
            address = address_of(route, ROUTES[route], ours | {name: theirs[name] for name in swapped})
            for method in (method for method in METHODS if rights[method]):
                response = visit(client, method, address)

                # Removing what is not there leads back to the page, as after a double click.
                refused = (404, 302) if method == "post" else (404,)
                assert response.status_code in refused, (route, parameter, method)
                assert response.wrote == [], (route, parameter)
                assert "RAHASIA" not in response.content_text


def test_another_shops_ids_in_a_query_show_nothing(db, shops):
    client = client_for(shops[0], Role.OWNER)
    ours, theirs = map(ids_in, shops)
    queries = [{name: theirs[f"{name}_id"]} for name in ("category", "supplier", "job", "product")]
    for route in (route for route, rights in SHOP_ROUTES.items() if rights["get"]):
        for query in (*queries, {"run": shops[1].runs.first().pk}):
            response = visit(client, "get", address_of(route, ROUTES[route], ours), query)

            assert response.status_code in (200, 302, 404), (route, query)
            assert "RAHASIA" not in response.content_text, (route, query)


@pytest.mark.parametrize("value", ["9" * 30, "-1", "²", "\0", "<b>MILIKKU"])
def test_nonsense_in_a_query_breaks_no_page(db, shops, value):
    client, ids = client_for(shops[0], Role.OWNER), ids_in(shops[0])
    names = "q page category supplier run job period level format status state show product in"
    for route in (route for route, rights in SHOP_ROUTES.items() if rights["get"]):
        response = visit(
            client, "get", address_of(route, ROUTES[route], ids), dict.fromkeys(names.split(), value)
        )

        assert response.status_code in (200, 302, 404), route
        assert_text_stays_text(response)


def test_signed_out_everything_but_the_open_pages_asks_for_a_login(db, shops):
    ids = ids_in(shops[1])
    for route in (*SHOP_ROUTES, *SIGNED_IN_ROUTES, *OPEN_ROUTES):
        for method in METHODS:
            response = visit(Client(), method, address_of(route, ROUTES[route], ids))

            assert "RAHASIA" not in response.content_text
            assert response.wrote == [], route
            if route not in OPEN_ROUTES:
                assert response["Location"].startswith("/login/"), (route, method)


def test_pages_outside_a_shop_show_only_ones_own(db, shops):
    client = client_for(shops[0], Role.OWNER)

    pages = {route: visit(client, "get", reverse(route)).content_text for route in SIGNED_IN_ROUTES}

    assert "MILIKKU" in pages["my_shops"]
    assert not [route for route, text in pages.items() if "RAHASIA" in text]


def test_a_shops_owner_gets_nothing_from_the_operators_site(db, shops):
    client = client_for(shops[0], Role.OWNER)
    values = {"object_id": shops[1].pk, "id": 1, "app_label": "shops", "content_type_id": 1}
    routes = [route for route in ROUTES if route.startswith("admin:") and "url" not in ROUTES[route]]
    named = [route for route in routes if route.removeprefix("admin:").isidentifier()]
    assert "admin:shops_shop_change" in named

    for route in named:
        response = visit(client, "get", reverse(route, kwargs={name: values[name] for name in ROUTES[route]}))

        assert "RAHASIA" not in response.content_text
        assert response.status_code == 302 or route == "admin:login", route


def test_no_change_goes_through_without_the_csrf_token(db, shops):
    client, ids = client_for(shops[0], Role.OWNER), ids_in(shops[0])
    client.handler.enforce_csrf_checks = True
    for route in (*SHOP_ROUTES, *SIGNED_IN_ROUTES, *OPEN_ROUTES):
        response = visit(client, "post", address_of(route, ROUTES[route], ids))

        assert (response.status_code, response.wrote) == (403, []), route
    assert Shop.objects.count() == 2
