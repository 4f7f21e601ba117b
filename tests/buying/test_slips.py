"""Ordinary slips and second thoughts in ordering, receiving and counting."""

import io
from urllib.parse import unquote

import pytest
from django.utils import timezone, translation

from funanmart.purchasing import deliveries, whatsapp
from funanmart.purchasing.deliveries import Goods
from funanmart.shops.models import Role
from funanmart.uploads import flow
from tests.support import clock
from tests.support.api import day, sold
from tests.support.days import pass_days
from tests.support.forms import form_in, form_on, notices
from tests.support.shops import client_for, url
from tests.support.uploads import work


def rice_page(shop):
    return url("stockroom:product", shop.stored, shop.stored.products.get(code="rice").pk)


def test_taking_back_a_delivery_does_not_revive_what_was_called_off(shop):
    order = shop.order(rice=100)
    shop.deliver(order, 60)
    shop.post(f"orders/{order}/cancel/")
    shop.take_back(shop.stored.movements.latest("pk").pk)
    assert shop.row("rice")["on_order"] == 60
    assert shop.post(f"orders/{order}/deliveries/")["state"] == "received"
    assert shop.stock() == 80


def test_the_api_shows_the_lines_of_a_purchase(shop):
    rice = shop.stored.products.get(code="rice")
    deliveries.purchase(shop.stored.outlet, None, day(0), [Goods(rice, 12)])
    [line] = shop.get("orders/")[0]["lines"]
    assert (line["code"], line["quantity"], line["received"], line["value"]) == ("rice", 0, 12, 36_000)


def test_goods_in_are_the_delivery_of_an_open_order(shop):
    early, exact = shop.order(rice=48), shop.order(rice=24)
    movement = shop.move("received", 24)
    assert [order["id"] for order in shop.get("orders/", state="sent")] == [early]
    assert (shop.stock(), shop.amounts()) == (44, [72_000])

    shop.take_back(movement["id"])
    shop.move("received", 75)
    assert [shop.call("get", f"orders/{pk}/")["lines"][0]["received"] for pk in (early, exact)] == [48, 27]


def test_goods_in_from_elsewhere_or_from_before_the_order_leave_it_open(shop, owner):
    shop.order(rice=48)
    shop.move("received", 5, on=-1)
    page = owner.get(rice_page(shop))
    assert "Goods in count towards order 1 (Timur), of which 48 are awaited." in page.text
    form_in(page).send(kind="received", quantity=6, is_not_ordered="on")
    assert shop.row("rice")["on_order"] == 48
    form_on(owner, rice_page(shop)).send(kind="received", quantity=40)
    assert (shop.row("rice")["on_order"], shop.stock()) == (8, 66)


def test_a_purchase_of_what_is_on_order_asks_first(shop, owner):
    shop.order(rice=48)
    rice = shop.stored.products.get(code="rice").pk
    asked = form_on(owner, url("purchasing:purchase", shop.stored)).send(added=rice, **{f"new-{rice}": 48})
    assert ("is awaited with order 1" in asked.text, shop.stock()) == (True, 20)
    form_in(asked).send()
    assert shop.stock() == 68


@pytest.mark.parametrize("kind", ["waste", "returned"])
def test_more_going_out_than_is_there_is_asked_about_and_then_calls_for_a_count(shop, owner, kind):
    asked = form_on(owner, rice_page(shop)).send(kind=kind, quantity=500)
    assert ("Only about 20 are in stock. Is 500 right?" in asked.text, shop.stock()) == (True, 20)
    form_in(asked).send(kind=kind)
    assert (shop.stock(), "count_again" in shop.row("rice")["warnings"]) == (None, True)


def test_a_transfer_above_the_givers_stock_is_refused(pair):
    pair.count("rice", 50, outlet="Pusat")
    pair.count("rice", 0, outlet="Pasar")
    transfer = {"from_outlet": "Pusat", "to_outlet": "Pasar", "lines": [{"code": "rice", "quantity": 500}]}
    assert "Pusat has too few" in pair.send("post", "transfers/", sent=True, **transfer).json()["detail"]

    draft = pair.post("transfers/", **transfer)["id"]
    page = client_for(pair.stored, Role.OWNER).post(url("purchasing:send", pair.stored, draft), follow=True)
    assert "Pusat has too few" in page.text
    assert (pair.stock(), [order["state"] for order in pair.get("orders/")]) == (50, ["draft"])


def test_a_count_from_a_clock_that_ran_ahead_does_not_pin_the_stock(shop):
    clock.advance(days=400)
    shop.count("rice", 70)
    clock.advance(days=-400)

    shop.move("received", 12)
    assert shop.stock() == 82
    clock.advance(days=2)
    shop.upload(sold("rice", 10, -2))
    assert shop.stock() == 62
    shop.count("rice", 5)
    assert shop.stock() == 5


def test_the_daily_work_finds_such_a_count_and_a_clock_that_runs_behind_moves_nothing(shop):
    clock.advance(days=400)
    ahead = shop.count("rice", 70)["id"]
    clock.advance(days=-800)
    pass_days(0, only=["none"])
    assert sorted(shop.stored.movements.values_list("day", flat=True)) == [day(400), day(800)]
    clock.advance(days=400)
    pass_days(0, only=["none"])
    assert shop.stored.movements.get(pk=ahead).day == day(0)


def test_what_is_left_of_a_pack_is_prefilled_as_loose_and_is_not_doubted(shop, owner):
    shop.post("products/", code="rice", pack_size=25, unit="weight", base_unit="kg")
    order = shop.order(rice=50)
    shop.deliver(order, 22.875)
    owner.cookies["django_language"] = "id"
    form = form_on(owner, url("purchasing:receive", shop.stored, order))
    box = f"line-{shop.stored.order_lines.get().pk}"

    assert (form.fields[box], form.fields[f"{box}-loose"]) == (["1"], ["2,125"])
    form.send()
    assert shop.stock() == 70


def test_an_orders_text_keeps_the_unit_and_the_word_for_a_pack_is_asked_once(shop, owner):
    shop.post("products/", code="rice", pack_size=25, base_unit="kg")
    draft = shop.stored.orders.get(
        pk=shop.post("orders/", supplier="Timur", lines=[{"code": "rice", "quantity": 50}])["id"]
    )
    page = owner.get(draft.get_absolute_url())
    assert "Rice: 2 × 25 kg" in unquote(page.context["whatsapp"][0])

    page = form_in(page, url("purchasing:name_packs", shop.stored, draft.pk)).send(
        pack_name="karung", follow=True
    )

    assert "call a pack" not in page.text
    with translation.override("id"):
        order = page.context["order"]
        assert "Rice: 2 karung isi 25 kg" in unquote(whatsapp.links(order, order.lines_by_name())[0])


def test_deleting_a_supplier_hides_no_suggestion_of_products_that_have_none(shop, owner):
    shop.count("tea", 0)
    shop.settle()
    owner.post(f"{url('restock:make_drafts', shop.stored)}?supplier={shop.stored.suppliers.get().pk}")
    shop.post(f"orders/{shop.stored.orders.get().pk}/send/")
    before = shop.row("tea")["order"]

    owner.post(url("purchasing:delete_supplier", shop.stored, shop.stored.suppliers.get().pk))

    assert shop.row("tea")["order"] == before > 100
    assert shop.row("rice")["order"] == 0


def test_an_outlets_draft_that_goes_alone_is_warned_about_the_minimum(pair):
    pair.post("suppliers/", name="Timur", minimum_order=100_000)
    lines = [{"code": "rice", "quantity": 20}]
    draft, _ = (
        pair.post("orders/", supplier="Timur", lines=lines, outlet=name)["id"] for name in ("Pusat", "Pasar")
    )
    admin = client_for(pair.stored, Role.ADMIN)
    pages = [
        admin.get(url(route, pair.stored, draft)) for route in ("restock:draft", "purchasing:joint_order")
    ]
    assert [page.context["below_minimum"] for page in pages] == [40_000, 0]


def test_filling_up_leaves_a_line_that_the_owner_has_cut(shop, owner):
    shop.post("suppliers/", name="Timur", minimum_order=600_000)
    shop.post("products/", code="tea", supplier="Timur", unit_cost=1000)
    shop.count("tea", 100)
    shop.settle()
    owner.post(url("restock:make_drafts", shop.stored))
    draft = shop.stored.orders.get(supplier__name="Timur")
    shop.post("orders/", supplier="Timur", lines=[{"code": "rice", "quantity": 30}])

    owner.post(url("restock:top_up", shop.stored, draft.pk))
    assert dict(draft.lines.values_list("product__code", "quantity")) == {"rice": 30, "tea": 510}

    shop.post("orders/", supplier="Timur", lines=[{"code": "tea", "quantity": 400}])
    owner.post(url("restock:top_up", shop.stored, draft.pk))
    assert dict(draft.lines.values_list("product__code", "quantity")) == {"rice": 30, "tea": 400}


def test_changing_many_at_once_takes_no_least_above_a_stored_most(shop, owner):
    shop.post("products/", code="rice", never_above=50)
    page = owner.post(url("purchasing:terms", shop.stored), {"all": "", "keep_at_least": 60})
    assert "the least to keep would be above the most, as for “Rice”" in page.text
    assert [shop.product(code)["keep_at_least"] for code in ("rice", "tea")] == [None, None]

    owner.post(
        url("purchasing:terms", shop.stored), {"all": "", "keep_at_least": 60, "emptied": "never_above"}
    )
    assert shop.product()["keep_at_least"] == 60


def test_deleting_a_supplier_does_not_keep_the_products_of_a_list_that_is_undone(shop, owner):
    listed = shop.import_file("Code,Name,Supplier\nsalt,Salt,Barat\n", "items/")
    owner.post(url("purchasing:delete_supplier", shop.stored, shop.stored.suppliers.get(name="Barat").pk))
    shop.undo(listed)
    assert not shop.stored.products.filter(code="salt").exists()


def test_a_merged_product_whose_upload_is_undone_can_be_unmerged(shop):
    listed = shop.import_file("Code,Name,Cost\nsack,Sack,9\n", "items/")
    shop.post("products/merge/", code="sack", into="tea")
    shop.undo(listed)
    assert (shop.post("products/unmerge/", code="sack")["merged_into"], shop.stored.products.count()) == (
        None,
        3,
    )


def test_forms_about_a_product_that_was_merged_meanwhile_say_so(shop, owner):
    rice = shop.stored.products.get(code="rice")
    pages = [
        ("stockroom:product",),
        ("purchasing:product_terms",),
        ("purchasing:offer", rice.terms.supplier_id),
    ]
    forms = [form_on(owner, url(route, shop.stored, rice.pk, *more)) for route, *more in pages]
    everything = form_on(owner, url("purchasing:terms", shop.stored))
    shop.post("products/merge/", code="rice", into="tea")

    for form in forms:
        page = form.send(kind="received", quantity=5, pack_size=7, follow=True)
        assert notices(page) == ["Nothing was saved: “Rice” has been merged into “Tea” since you opened it."]
    assert "has changed since you opened it" in everything.send(all="", pack_size=7).text


def test_a_list_from_the_morning_does_not_have_the_sales_that_were_uploaded_at_noon(shop):
    saved_at = timezone.now()
    clock.advance(hours=5)
    shop.upload(sold("rice", 10, 0, 0))
    file = io.BytesIO(b"Code,Name,Stock\nrice,Rice,30\n")
    flow.receive(shop.stored, None, "list.csv", file, unattended=True, saved_at=saved_at)
    work()
    assert shop.stock() == 20
    assert shop.stored.movements.filter(quantity=30).exists()
