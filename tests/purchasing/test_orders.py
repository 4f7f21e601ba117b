from urllib.parse import parse_qs, urlsplit

import pytest
from django.template.loader import render_to_string

from funanmart.purchasing import phones, whatsapp
from funanmart.purchasing.models import Delivery, DeliveryLine, Order, OrderLine, OrderSettings
from funanmart.restock.panel import product_panel
from funanmart.restock.plan import Verdict
from funanmart.shops.models import Role
from funanmart.stock import shortages
from tests.support.ordering import certain_shop, count, day, deliver, line, merge, product, set_terms
from tests.support.shops import client_for, csv_rows, make_shop, url


@pytest.fixture
def supplier(shop):
    """It is to send 4 packs of rice and 30 of oil. Tea, of which 15 are missing, has no supplier."""
    shop.country = "ID"
    shop.save()
    certain_shop(shop)
    OrderSettings.objects.update(lead_days=2, days_between_orders=8)
    supplier = shop.suppliers.create(name="Sumber Rejeki", phone="0812-3456-7890")
    set_terms(shop, supplier=supplier, pack_size=24, unit_cost=10_000, service_percent=95)
    set_terms(shop, "M02", supplier=supplier, unit_cost=25_000)
    for code, quantity in (("B01", 25), ("M02", 10), ("T03", 5)):
        count(shop, quantity, code)
    return supplier


@pytest.fixture
def draft(shop, owner, supplier):
    owner.post(url("restock:make_drafts", shop))
    return supplier.orders.get()


def act(client, route, order, *arguments, **data):
    return client.post(
        url(
            "restock:top_up" if route == "top_up" else f"purchasing:{route}", order.shop, order.pk, *arguments
        ),
        data,
        follow=True,
    )


def contents(order):
    return dict(order.lines.filter(quantity__gt=0).values_list("product__code", "quantity"))


def test_one_press_or_two_makes_one_draft_for_each_supplier(shop, owner, draft):
    owner.post(url("restock:make_drafts", shop))

    assert {order.addressee: contents(order) for order in shop.orders.all()} == {
        "Sumber Rejeki": {"B01": 96, "M02": 30},
        "No supplier": {"T03": 15},
    }
    assert "Rp1,710,000" in owner.get(url("purchasing:orders", shop)).text
    assert (line(shop).on_order, line(shop).in_draft) == (0, 96)


def test_a_second_press_follows_new_counts_and_keeps_what_the_owner_set(shop, owner, draft):
    act(owner, "set_line", draft, product(shop).pk, quantity=0)
    count(shop, 1, "M02")
    count(shop, 500, "T03")

    owner.post(url("restock:make_drafts", shop))

    assert [contents(order) for order in shop.orders.all()] == [{"M02": 32}]


def test_a_product_that_changed_supplier_is_in_one_draft_only(shop, owner, draft, supplier):
    set_terms(shop, "T03", supplier=supplier)

    owner.post(url("restock:make_drafts", shop))

    assert [contents(order) for order in shop.orders.all()] == [{"B01": 96, "M02": 30, "T03": 15}]


def test_a_supplier_whose_day_is_later_gets_a_draft_only_when_asked(shop, owner, supplier):
    shop.suppliers.update(order_weekdays=[day(shop, 1).weekday()])

    owner.post(url("restock:make_drafts", shop))
    assert not supplier.orders.exists()

    owner.post(url("restock:make_drafts", shop) + f"?supplier={supplier.pk}")
    act(owner, "send", supplier.orders.get())
    assert contents(supplier.orders.get()) == {"B01": 72, "M02": 28}
    assert supplier.orders.get().due_on == day(shop, 1 + 2)


def test_a_draft_is_edited_in_whole_packs_until_it_is_sent(shop, owner, draft):
    rice = product(shop).pk
    assert "Order whole packs." in act(owner, "set_line", draft, rice, quantity="2.5").text
    assert "No product has that" in act(owner, "add_line", draft, product="kopi", quantity=1).text
    act(owner, "set_line", draft, rice, quantity=2)
    act(owner, "add_line", draft, product="teh", quantity=7)
    act(owner, "send", draft)

    assert "no longer be changed" in act(owner, "set_line", draft, rice, quantity=9).text
    assert contents(draft) == {"B01": 48, "M02": 30, "T03": 7}


def test_a_draft_below_the_minimum_is_flagged_and_filled_with_what_sells_soonest(shop, owner, draft):
    shop.suppliers.update(minimum_order=1_800_000)
    for page in (draft.get_absolute_url(), url("restock:list", shop)):
        assert "Rp90,000 below the" in owner.get(page).text

    act(owner, "top_up", draft)

    # Four more of oil last one more day; a fifth pack of rice would last 4.5 days longer than needed.
    assert contents(draft) == {"B01": 96, "M02": 34}


def test_sent_goods_are_on_order_and_received_goods_are_stock(shop, owner, draft):
    act(owner, "send", draft)
    act(owner, "send", draft)
    assert (line(shop).state, line(shop).on_order, line(shop).order) == (Verdict.ORDERED, 96, 0)

    part = {"day": shop.today(), f"line-{draft.lines.get(quantity=96).pk}": "1x24+16"}
    act(owner, "receive", draft, **part)
    assert (line(shop).stock, line(shop).on_order, line(shop, "M02").on_order) == (65, 56, 30)

    for _ in range(2):
        act(owner, "receive", draft, day=shop.today(), everything="")
    assert (line(shop).state, line(shop).stock, line(shop).on_order) == (Verdict.ENOUGH, 121, 0)
    assert (Order.objects.get(pk=draft.pk).state, DeliveryLine.objects.count()) == ("received", 3)


def test_a_delivery_that_was_counted_before_it_was_recorded_is_not_added_twice(shop, owner, draft):
    act(owner, "send", draft)
    shop.orders.update(due_on=shop.today())
    count(shop, 121)
    assert "not be added twice" in owner.get(draft.get_absolute_url(), follow=True).text

    act(owner, "receive", draft, day=shop.today(), everything="", was_counted="on")

    assert (line(shop).stock, line(shop).on_order) == (121, 0)


def test_a_bad_delivery_adds_nothing(shop, owner, draft):
    act(owner, "send", draft)
    oil, rice = (f"line-{each.pk}" for each in draft.lines.order_by("quantity"))

    mistyped = act(owner, "receive", draft, day=shop.today(), **{oil: 30, rice: "9?"})
    tomorrow = act(owner, "receive", draft, day=day(shop, 1), **{oil: 30})

    assert "Type a number" in mistyped.text
    assert "up to today" in tomorrow.text
    assert not Delivery.objects.exists()


def test_cancelling_keeps_what_arrived_and_suggests_the_rest_again(shop, owner, draft):
    act(owner, "send", draft)
    rice = f"line-{draft.lines.get(quantity=96).pk}"
    act(owner, "receive", draft, day=shop.today(), **{rice: 2})

    act(owner, "cancel", draft)

    assert (line(shop).stock, line(shop).on_order, line(shop).order) == (73, 0, 48)


def test_an_overdue_order_is_flagged_until_its_day_is_moved(shop, owner, draft):
    act(owner, "send", draft)
    shop.orders.update(sent_on=day(shop, -5), due_on=day(shop, -1))
    assert "1 order is overdue" in owner.get(url("restock:list", shop)).text
    assert "Overdue" in owner.get(url("purchasing:orders", shop)).text

    assert "Overdue" not in act(owner, "set_due", draft, due_on=day(shop, 0)).text


def test_an_order_is_printed_downloaded_and_written_for_whatsapp(shop, owner, draft):
    shop.products.filter(code="M02").update(name="=Minyak <b> & 50% #1")
    act(owner, "set_note", draft, note="Pagi saja")

    [link] = owner.get(draft.get_absolute_url()).context["whatsapp"]
    oil, rice = csv_rows(owner.get(url("purchasing:download_order", shop, draft.pk)))
    printed = owner.get(url("purchasing:print_order", shop, draft.pk)).text

    assert link.startswith("https://wa.me/6281234567890?text=")
    assert parse_qs(urlsplit(link).query)["text"][0].splitlines()[1:] == [
        "• =Minyak <b> & 50% #1: 30",
        "• Beras: 4 × 24",
        "Pagi saja",
        "Thank you.",
    ]
    assert (oil["name"][:3], rice["quantity"], rice["packs"], rice["value"]) == ("'=M", "96", "4", "960000")
    assert "=Minyak &lt;b&gt;" in printed
    assert "Rp1,710,000" in printed


def test_a_long_order_goes_in_several_messages(shop, draft):
    lines = [OrderLine(product=product(shop), quantity=n) for n in range(1, 601)]

    links = whatsapp.links(draft, lines)

    assert max(map(len, links)) < 8000 < sum(map(len, links))
    assert sum(link.count("Beras%20%28B01%29") for link in links) == 600


@pytest.mark.parametrize(
    ("phone", "country", "number"),
    [
        ("0812 3456 7890", "ID", "6281234567890"),
        ("81234567890", "ID", "6281234567890"),
        ("6281234567890", "ID", "6281234567890"),
        ("+62 812-3456-7890", "", "6281234567890"),
        ("+60 12-345 6789", "ID", "60123456789"),
        ("07400 123456", "GB", "447400123456"),
        ("0812 3456 7890", "", ""),
        ("Pak Budi", "ID", ""),
    ],
)
def test_phone_numbers_get_the_countrys_code(phone, country, number):
    assert phones.international(phone, country) == number


def test_deleting_a_supplier_keeps_its_sent_orders(shop, owner, draft, supplier):
    act(owner, "send", draft)

    owner.post(url("purchasing:delete_supplier", shop, supplier.pk))

    assert (Order.objects.get(pk=draft.pk).addressee, line(shop).on_order) == ("Sumber Rejeki", 96)


def test_orders_belong_to_their_shop_and_go_with_it(shop, owner, draft):
    other = make_shop("Toko Lain")
    outsider = client_for(other, Role.OWNER)
    assert outsider.post(url("purchasing:send", other, draft.pk)).status_code == 404
    assert act(client_for(shop, Role.VIEWER), "send", draft).status_code == 403
    deliver(shop, 3)
    merge(shop, "T03", into="B01", factor=2)
    count(shop, 0)

    shop.delete()

    assert not Order.objects.exists()


def test_the_product_panel_shows_stock_terms_shortages_and_orders(shop, owner, draft):
    shortages.mark(shop.outlet, product(shop), day(shop, -9), day(shop, -8))
    count(shop, 0)
    context = {
        **product_panel(shop.outlet, product(shop)),
        "shop": shop,
        "can": {"staff": True},
        "csrf_token": "x",
    }

    page = render_to_string("restock/product_panel.html", context)

    for text in ("So order 96.", "Sumber Rejeki", "Rp12,000", f"Order {draft.number}", "/shortages/"):
        assert text in page


def test_a_wrong_delivery_is_taken_back_and_the_right_one_recorded(shop, owner, draft):
    act(owner, "send", draft)
    rice, oil = (f"line-{each.pk}" for each in draft.lines.order_by("-quantity"))
    typed = {"day": shop.today(), rice: 40, oil: 30}
    doubted = act(owner, "receive", draft, **typed)
    assert ("far from what was expected" in doubted.text, line(shop).stock) == (True, 25)
    act(owner, "receive", draft, confirmed=doubted.context["form"].doubt_keys, **typed)
    assert (line(shop).stock, Order.objects.get(pk=draft.pk).state) == (985, "received")

    for _ in range(2):
        page = act(owner, "take_back_delivery", draft, 1)
    assert (line(shop).stock, line(shop).on_order, "Partly received" in page.text) == (25, 96, False)

    act(owner, "receive", draft, day=shop.today(), everything="")
    assert (line(shop).stock, line(shop).on_order) == (121, 0)


def test_taking_back_one_movement_of_a_delivery_reopens_only_its_line(shop, owner, draft):
    act(owner, "send", draft)
    act(owner, "receive", draft, day=shop.today(), everything="")

    owner.post(url("purchasing:take_back_movement", shop, shop.movements.get(quantity=96).pk))

    assert (line(shop).on_order, line(shop, "M02").on_order, line(shop, "M02").stock) == (96, 0, 40)


def test_a_named_unit_is_what_is_ordered_written_and_received(shop, owner, supplier):
    shop.products.filter(code="M02").update(unit_name="botol", unit_sizes={"dus": 12, "palet": 600})
    set_terms(shop, "M02", pack_size=None, service_percent=95)
    owner.post(url("restock:make_drafts", shop))
    draft = supplier.orders.get()
    [link] = whatsapp.links(draft, draft.lines_by_name())
    assert "• Minyak: 3 dus of 12 botol" in parse_qs(urlsplit(link).query)["text"][0]
    act(owner, "send", draft)

    oil = f"line-{draft.lines.get(quantity=36).pk}"
    assert owner.get(url("purchasing:receive", shop, draft.pk)).context["form"][oil].value() == "3"
    act(owner, "receive", draft, day=shop.today(), **{oil: "2 dus 5"})

    assert (line(shop, "M02").stock, line(shop, "M02").on_order) == (10 + 29, 7)
    form = owner.get(url("purchasing:receive", shop, draft.pk)).context["form"]
    assert (form[oil].value(), form[f"{oil}-loose"].value()) == (None, "7")


def test_a_delivery_brings_a_new_cost_and_a_product_that_was_not_ordered(shop, owner, draft):
    act(owner, "send", draft)
    rice, tea = f"line-{draft.lines.get(quantity=96).pk}", product(shop, "T03").pk
    typed = {"day": shop.today(), rice: 4, f"{rice}-cost": "264,000"}

    found = act(owner, "receive", draft, find="teh", add="", **typed)
    assert (f'name="new-{tea}"' in found.text, Delivery.objects.count()) == (True, 0)
    act(owner, "receive", draft, added=tea, **typed, **{f"new-{tea}": 6})

    assert (line(shop).stock, line(shop).unit_cost, line(shop, "T03").stock) == (121, 11_000, 11)
    assert draft.lines.get(quantity=96).value == 4 * 264_000
    act(owner, "take_back_delivery", draft, 1)
    assert (contents(draft), line(shop, "T03").stock) == ({"B01": 96, "M02": 30}, 5)


def test_a_purchase_without_an_order_counts_once_and_can_be_taken_back(shop, owner, supplier):
    rice, tea = (product(shop, code).pk for code in ("B01", "T03"))
    typed = {"day": shop.today(), "once": "abc", "added": [rice, tea]}
    assert "Nothing was entered" in owner.post(url("purchasing:purchase", shop), typed).text

    for _ in range(2):
        goods = {f"new-{rice}": 2, f"new-{tea}": "2x6", f"new-{tea}-cost": "4,500"}
        page = owner.post(url("purchasing:purchase", shop), typed | goods, follow=True)

    assert (line(shop).stock, line(shop, "T03").stock, line(shop, "T03").unit_cost) == (73, 17, 4500)
    assert page.context["total"] == 48 * 10_000 + 12 * 4500
    act(owner, "take_back_delivery", shop.orders.get(), 1)
    assert (line(shop).stock, line(shop).on_order, shop.orders.get().state) == (25, 0, "cancelled")


@pytest.mark.parametrize(
    ("typed", "understood"),
    [
        ("081234567890 (Budi)", "+62 812-3456-7890"),
        ("Pak Budi: 0812 3456 7890 / 0813 1111 2222", "+62 812-3456-7890"),
        ("(021) 5551234", "+62 21 5551234"),
        ("081234567890 0813", ""),
        ("0800 FLOWERS", ""),
    ],
)
def test_only_the_digits_of_one_valid_number_are_dialled(typed, understood):
    assert phones.as_understood(typed, "ID") == understood
    assert phones.international(typed, "ID") == "".join(filter(str.isdecimal, understood))
