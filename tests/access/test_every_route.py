"""Walks every route as each role, as the owner of another shop and signed out."""

import csv
import io
import zipfile
from contextlib import contextmanager

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.test import Client
from django.urls import reverse

from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.purchasing import drafts
from funanmart.shops.models import Role, Shop
from tests.access.routes import (
    API_ROUTES,
    OPEN_API_ROUTES,
    OPEN_ROUTES,
    SHOP_ROUTES,
    SIGNED_IN_ROUTES,
    address_of,
    all_routes,
    ids_in,
)
from tests.support import clock
from tests.support.api import token_client
from tests.support.everything import await_a_delivery, fill_every_table
from tests.support.shops import client_for, run_jobs
from tests.support.sweeps import sweep

ROUTES = dict(all_routes())
METHODS = ("get", "post")
TAKING_THE_LOCK = 'UPDATE "shops_shop" SET "data_version" = "shops_shop"."data_version" WHERE'
# In front of every name, a mark that is also a formula and a tag.
OURS, THEIRS = "=<b>MILIKKU", "=<b>RAHASIA"


def marked_shop(mark, username):
    shop = fill_every_table(f"{mark} shop", username)
    for rows in (shop.products, shop.categories, shop.suppliers, shop.events):
        rows.update(name=Concat(Value(mark), F("name")))
    shop.products.create(code=f"only-{username}", name=mark, barcodes=[f"bar-{username}"])
    shop.uploads.update(file_name=mark)
    await_a_delivery(shop)
    shop.orders.update(note=mark)
    mark_changed(shop)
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


def visit(client, method, address, data=None, **options):
    """The response, with its `content_text` and the statements that `wrote`. Nothing of it is kept."""
    wrote = []

    def watch(execute, sql, parameters, many, context):
        result, verb = execute(sql, parameters, many, context), sql.split()[0]
        changed_rows = verb == "INSERT" or (verb in ("UPDATE", "DELETE") and context["cursor"].rowcount)
        if changed_rows and not sql.startswith(TAKING_THE_LOCK):
            wrote.append(sql)
        return result

    with undone(), connection.execute_wrapper(watch):
        response = getattr(client, method)(address, data, **options)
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

    assert ours == {*SHOP_ROUTES, *SIGNED_IN_ROUTES, *OPEN_ROUTES, *API_ROUTES, *OPEN_API_ROUTES}
    assert {name for name in ours if "shop_id" in ROUTES[name]} == set(SHOP_ROUTES)


# Staff are the role in the middle, with both pages that they may use and pages that they may not.
@pytest.mark.parametrize("role", sweep(Role.STAFF, slow=[role for role in Role if role != Role.STAFF]))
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
            elif role < least or (
                role == Role.STAFF and route in ("uploads:undo", "uploads:redo")
            ):  # not their own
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


@pytest.mark.slow
def test_to_another_shops_owner_the_shop_does_not_exist(db, shops):
    client, ids = client_for(shops[0], Role.OWNER), ids_in(shops[1])
    for route in SHOP_ROUTES:
        for method in METHODS:
            response = visit(client, method, address_of(route, ROUTES[route], ids))

            assert (response.status_code, response.wrote) == (404, []), (route, method)
            assert "RAHASIA" not in response.content_text


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.parametrize("one_by_one", [False, True])
def test_another_shops_ids_in_a_query_show_nothing(db, shops, one_by_one):
    client = client_for(shops[0], Role.OWNER)
    ours, theirs = map(ids_in, shops)
    together = {name: theirs[f"{name}_id"] for name in ("category", "supplier", "job", "product")}
    together["run"] = shops[1].runs.first().pk
    queries = [{name: pk} for name, pk in together.items()] if one_by_one else [together]
    for route in (route for route, rights in SHOP_ROUTES.items() if rights["get"]):
        # Another shop's outlet ends the request before any other id is looked at.
        for query in (*queries, {"outlet": theirs["outlet_id"]}):
            response = visit(client, "get", address_of(route, ROUTES[route], ours), query)

            assert response.status_code in (200, 302, 404), (route, query)
            assert "RAHASIA" not in response.content_text, (route, query)


@pytest.mark.slow
@pytest.mark.parametrize("value", ["<b>MILIKKU", "9" * 30, "-1", "²", "\0"])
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


def test_another_shops_ids_in_a_form_change_nothing_of_either_shop(db, shops):
    client, ours, theirs = client_for(shops[0], Role.OWNER), ids_in(shops[0]), ids_in(shops[1])
    product, category, supplier = (theirs[f"{name}_id"] for name in ("product", "category", "supplier"))
    waiting = {"upload_id": shops[0].uploads.get(state="ready").pk}
    draft = {"order_id": drafts.start(shops[0].outlet, None).pk}
    delivery = {
        "day": shops[0].today(),
        f"line-{shops[1].order_lines.latest('pk').pk}": 5,
    }
    event = {"name": "X", "first_day": shops[0].today(), "uplift_percent": 5}
    forms = [
        ("catalog:products", {}, {"products": [product], "action": "status", "status": "excluded"}),
        ("catalog:products", {}, {"everything": "on", "category": category}),
        ("catalog:edit_product", {}, {"name": "X", "status": "active", "category": category}),
        ("catalog:category", {}, {"action": "move", "parent": category}),
        ("catalog:category", {}, {"action": "merge", "target": category}),
        ("purchasing:merge_product", {}, {"target": "only-theirs", "factor": 1}),
        ("purchasing:terms", {}, {"product": [product], "pack_size": 3}),
        ("purchasing:terms", {}, {"all": "", "supplier": supplier}),
        ("purchasing:product_terms", {}, {"supplier": supplier}),
        ("purchasing:add_line", draft, {"product": "bar-theirs", "quantity": 1}),
        ("purchasing:receive", {}, delivery),
        ("forecasts:add_event", {}, event | {"category": category}),
        ("forecasts:add_event", {}, event | {"product": "only-theirs"}),
        ("uploads:confirm", waiting, {"source": shops[1].sources.get().pk}),
    ]

    for route, ids, fields in forms:
        response = visit(client, "post", address_of(route, ROUTES[route], ours | ids), fields)

        assert (response.status_code in (200, 302), response.wrote) == (True, []), (route, fields)
        assert "RAHASIA" not in response.content_text


def api_bodies(code, supplier):
    """What each route takes, about this product and supplier."""
    lines = [{"code": code, "quantity": 1}]
    return {
        **{
            name: {"code": code}
            for name in (
                "list_products",
                "list_movements",
                "list_stock",
                "list_suggestions",
                "list_forecasts",
                "list_costs",
                "list_lots",
                "list_offers",
            )
        },
        "save_promotion": {"code": code, "first_day": str(clock.today()), "last_day": str(clock.today())},
        "record_movement": {"code": code, "kind": "count", "quantity": 1},
        "write_order": {"supplier": supplier, "lines": lines},
        "receive_order": {"lines": lines},
        "merge_products": {"code": "T03", "into": code},
        "unmerge_product": {"code": code},
        "save_offer": {"code": code, "supplier": supplier or "Baru", "unit_cost": 1},
    }


def call(client, route, ids, body=None):
    method, address = API_ROUTES[route][0], address_of(route, ROUTES[route], ids)
    if route in ("api:upload_sales", "api:upload_items", "api:upload_purchases", "api:upload_price_list"):
        return visit(client, method, address, {"file": SimpleUploadedFile("sales.csv", b"Date")})
    return visit(
        client,
        method,
        address,
        body or {},
        **({} if method == "get" else {"content_type": "application/json"}),
    )


@pytest.mark.parametrize("role", [Role.VIEWER, Role.STAFF, Role.ADMIN])
def test_each_token_gets_what_its_role_may_and_changes_nothing_else(db, shops, role):
    client, ids = token_client(shops[0], role), ids_in(shops[0])
    bodies = api_bodies("B01", shops[0].suppliers.get().name)
    bodies["write_transfer"] = {
        "from_outlet": shops[0].name,
        "to_outlet": shops[0].name,
        **bodies["receive_order"],
    }
    bodies |= {"save_product": {"code": "B01", "price": 1}, "save_supplier": {"name": "Baru"}}

    for route, (method, least) in API_ROUTES.items():
        response = call(client, route, ids, bodies.get(route.removeprefix("api:")))

        assert "RAHASIA" not in response.content_text, route
        if role < least or (role == Role.STAFF and route in ("api:undo_upload", "api:redo_upload")):
            assert (response.status_code, response.wrote) == (403, []), route
        else:  # the order is sent already, and the shop has no second outlet
            refusals = {"api:send_order": [409], "api:write_transfer": [422]}
            assert response.status_code in refusals.get(route, (200, 202, 204)), route
            assert method != "get" or response.wrote == [], route


def test_neither_a_session_nor_a_wrong_token_opens_the_api_and_a_token_opens_no_page(db, shops):
    ids = ids_in(shops[0])
    for client in (
        Client(),
        client_for(shops[0], Role.OWNER),
        Client(headers={"Authorization": "Bearer fm_0"}),
    ):
        for route in API_ROUTES:
            response = call(client, route, ids)

            # A wrong token is counted for the throttle, and that is all.
            assert response.status_code == 401, route
            assert [sql for sql in response.wrote if "axes_accessattempt" not in sql] == [], route
    assert token_client(shops[0], Role.ADMIN).get(shops[0].get_absolute_url()).url.startswith("/login/")


def test_another_shops_ids_codes_and_names_mean_nothing_to_a_token(db, shops):
    client, ours, theirs = token_client(shops[0], Role.ADMIN), ids_in(shops[0]), ids_in(shops[1])
    attempts = [(route, theirs, {}) for route in API_ROUTES if ROUTES[route]]
    for code in ("only-theirs", "bar-theirs", str(theirs["product_id"])):
        attempts += [(f"api:{name}", ours, body) for name, body in api_bodies(code, None).items()]
    for supplier in (shops[1].suppliers.get().name, theirs["supplier_id"]):
        attempts.append(("api:write_order", ours, api_bodies("B01", supplier)["write_order"]))

    for route, ids, body in attempts:
        response = call(client, route, ids, body)

        assert (response.status_code, response.wrote) == (404, []), (route, body)
