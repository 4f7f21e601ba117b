"""Sends every form that writes, and every POST of the API, twice."""

from copy import deepcopy

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.purchasing import drafts, merging
from funanmart.shops import outlets
from funanmart.shops.models import Role, Shop, User
from tests.access.routes import API_ROUTES, OPEN_ROUTES, SHOP_ROUTES, SIGNED_IN_ROUTES
from tests.once.writing_forms import FORMS, NOT_COUNTED, Visit
from tests.support.api import token_client
from tests.support.ordering import day, product, sent_order
from tests.support.shops import import_lines, steady_lines, till_file, undo
from tests.support.snapshots import snapshot
from tests.support.sweeps import sweep

# One middleware guards every form. `make test` tries the kinds of answer, and the forms that book goods.
QUICK = {
    "catalog:new_product",
    "change_password",
    "purchasing:purchase",
    "purchasing:receive",
    "purchasing:start_order",
    "restock:count",
    "restock:make_drafts",
    "shops:delete",
    "shops:tokens",
    "stockroom:product",
    "stockroom:save_count",
    "uploads:confirm",
    "uploads:list",
    "uploads:undo",
}


@pytest.fixture
def shop(db, full_shop_id):
    return Shop.objects.get(pk=full_shop_id)


def all_data():
    shops = {shop.pk: (shop.data_version, snapshot(shop, with_derived=True)) for shop in Shop.objects.all()}
    return shops, list(User.objects.order_by("pk").values())


def answer_of(response):
    return response.status_code, response.get("Location"), response.content


def test_every_route_that_takes_a_post_is_sent_twice():
    in_shops = {route for route, rights in SHOP_ROUTES.items() if rights["post"]}

    assert {*FORMS, *NOT_COUNTED} == in_shops | SIGNED_IN_ROUTES | OPEN_ROUTES
    assert set(CALLS) == {route for route, (method, _) in API_ROUTES.items() if method == "post"}


@pytest.mark.parametrize("route", sweep(*sorted(QUICK), slow=sorted(FORMS.keys() - QUICK)))
def test_a_form_that_is_sent_twice_counts_once(shop, route, django_assert_max_num_queries):
    form, typed = FORMS[route](Visit(shop, route))
    before = all_data()
    cookies = deepcopy(form.client.cookies)

    first = form.send(**typed)
    after_first = all_data()
    if route != "change_password":  # which ends the old session
        form.client.cookies = cookies  # a second tap makes the browser drop the first answer
    # The session, the user and the key. So the view did not run, even if that would have done no harm.
    with django_assert_max_num_queries(3):
        second = form.send(**typed)

    assert first.resolver_match.view_name == route
    assert first.status_code in (200, 302)
    assert after_first != before
    assert all_data() == after_first
    if route == "restock:count":  # its own answer is made after the commit, and so is not kept
        assert "HX-Refresh" in second
    else:
        assert answer_of(second) == answer_of(first)


def _undone_upload(shop):
    upload = import_lines(shop, steady_lines(shop.today(), 1))
    undo(upload)
    return f"sales/{upload.pk}/redo/", {}


def _draft_to_send(shop):
    order = drafts.start(shop.outlet)
    drafts.set_quantity(order, product(shop), 5)
    return f"orders/{order.pk}/send/", {}


def _merged_product(shop):
    merging.merge(shop, product(shop, "T03").pk, product(shop, "M02").pk, counted_apart=True)
    return "products/unmerge/", {"code": "T03"}


def _transfer(shop):
    outlets.add(shop, "Pasar")
    return "transfers/", {"from_outlet": "Toko Maju", "to_outlet": "Pasar", "lines": RICE, "sent": True}


RICE = [{"code": "B01", "quantity": 5}]
# For each route, a function that prepares the shop and gives the address and the body. Bytes are a file.
CALLS = {
    "api:upload_sales": lambda shop: ("sales/", till_file(steady_lines(shop.today(), 1))),
    "api:upload_items": lambda shop: ("items/", b"Kode;Stok\nB01;5"),
    "api:upload_purchases": lambda shop: ("purchases/", b"Kode;Nama;Jumlah\nB01;Beras;5"),
    "api:upload_price_list": lambda shop: ("price-lists/", b"Kode;Nama;Harga\nB01;Beras;9000"),
    "api:pay_bill": lambda shop: (f"bills/{shop.deliveries.get().pk}/payment/", {}),
    "api:save_offer": lambda shop: ("offers/", {"code": "B01", "supplier": "Pasar", "unit_cost": 9000}),
    "api:redo_upload": _undone_upload,
    "api:record_movement": lambda shop: ("movements/", {"code": "B01", "kind": "received", "quantity": 12}),
    "api:write_order": lambda shop: ("orders/", {"supplier": None, "lines": RICE, "sent": True}),
    "api:send_order": _draft_to_send,
    "api:receive_order": lambda shop: (f"orders/{sent_order(shop, 50).pk}/deliveries/", {"lines": RICE}),
    "api:cancel_order": lambda shop: (f"orders/{sent_order(shop, 50).pk}/cancel/", {}),
    "api:write_transfer": _transfer,
    "api:save_product": lambda shop: ("products/", {"code": "K04", "name": "Kopi"}),
    "api:merge_products": lambda shop: ("products/merge/", {"code": "T03", "into": "M02"}),
    "api:unmerge_product": _merged_product,
    "api:save_supplier": lambda shop: ("suppliers/", {"name": "Sumber Rejeki"}),
    "api:save_promotion": lambda shop: (
        "promotions/",
        {"code": "M02", "first_day": day(shop, 3), "last_day": day(shop, 4)},
    ),
}


@pytest.mark.parametrize("route", CALLS)
def test_a_call_that_is_sent_twice_with_a_key_counts_once(shop, route, django_assert_max_num_queries):
    address, body = CALLS[route](shop)
    client = token_client(shop, Role.ADMIN)

    def send():
        options = {"path": f"/api/v1/{address}", "headers": {"Idempotency-Key": "a1"}}
        if isinstance(body, bytes):
            return client.post(data={"file": SimpleUploadedFile("file.csv", body)}, **options)
        return client.post(data=body, content_type="application/json", **options)

    before = all_data()
    first = send()
    after_first = all_data()
    with django_assert_max_num_queries(2):  # the token and the key
        second = send()

    assert first.status_code < 300, first.text
    assert after_first != before
    assert all_data() == after_first
    assert answer_of(second) == answer_of(first)
