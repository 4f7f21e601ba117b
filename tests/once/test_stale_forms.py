"""A form whose subject somebody else has changed since its page was drawn."""

import re
from decimal import Decimal

import pytest

from funanmart.catalog.forms import ProductForm
from funanmart.catalog.tree import Tree
from funanmart.purchasing import deliveries, drafts, orders, terms
from funanmart.purchasing.deliveries import Goods
from funanmart.shops import outlets
from funanmart.shops.models import Role
from tests.support.forms import form_in, form_on, notices
from tests.support.ordering import product, sent_order, set_terms
from tests.support.shops import client_for, url
from tests.support.snapshots import differences, snapshot


@pytest.fixture
def shop(shop):
    shop.products.create(code="B01", name="Beras")
    shop.products.create(code="T03", name="Teh")
    shop.suppliers.create(name="Timur")
    return shop


def draft_of(outlet, from_outlet=None):
    shop = outlet.shop
    order = drafts.start(outlet, None if from_outlet else shop.suppliers.get(), from_outlet)
    drafts.set_quantity(order, product(shop), 10)
    drafts.set_quantity(order, product(shop, "T03"), 4)
    return order


def states(shop):
    return list(shop.orders.values_list("state", flat=True))


def send_button(client, order, on=None):
    return form_on(client, on or order.get_absolute_url(), url("purchasing:send", order.shop, order.pk))


@pytest.mark.parametrize("on_the_list", [False, True])
def test_a_draft_that_was_changed_is_not_marked_as_sent(shop, owner, on_the_list):
    order = draft_of(shop.outlet)
    form = send_button(owner, order, url("purchasing:orders", shop) if on_the_list else None)
    drafts.set_quantity(order, product(shop), 99)

    page = form.send(follow=True)

    assert notices(page)[0].startswith("Not marked as sent: this draft has changed")
    assert (states(shop), 'value="99"' in page.text) == (["draft"], True)
    form_in(page, form.action).send()
    assert states(shop) == ["sent"]


def test_a_draft_that_somebody_else_has_sent_says_so(shop, owner):
    order = draft_of(shop.outlet)
    form = send_button(owner, order)
    orders.send(order)

    assert notices(form.send(follow=True))[0].startswith("This had already been marked as sent")


def test_a_changed_transfer_does_not_leave(shop, owner):
    giver = shop.outlet
    order = draft_of(outlets.add(shop, "Pasar"), giver)
    form = send_button(owner, order)
    drafts.set_quantity(order, product(shop), 99)

    assert "this transfer has changed" in notices(form.send(follow=True))[0]
    assert (states(shop), shop.movements.count()) == (["draft"], 0)


@pytest.mark.parametrize(
    "change", [lambda part: drafts.set_quantity(part, product(part.shop), 9), orders.discard]
)
def test_no_part_of_a_joint_order_is_sent_if_one_has_changed(shop, owner, change):
    first = draft_of(shop.outlet)
    second = draft_of(outlets.add(shop, "Pasar"))
    form = form_on(owner, url("purchasing:joint_order", shop, first.pk))
    change(second)

    assert notices(form.send(follow=True))[0].startswith("Not marked as sent")
    assert set(states(shop)) == {"draft"}


@pytest.mark.parametrize(("somebody_else_edits", "state"), [(False, "sent"), (True, "draft")])
def test_ones_own_edits_do_not_make_the_send_button_stale_or_hide_anothers(
    shop, owner, somebody_else_edits, state
):
    order = draft_of(shop.outlet)
    page = owner.get(order.get_absolute_url())
    send = form_in(page, url("purchasing:send", shop, order.pk))
    box = form_in(page, url("purchasing:set_line", shop, order.pk, product(shop).pk))
    if somebody_else_edits:
        drafts.set_quantity(order, product(shop, "T03"), 99)

    for quantity in (5, 7, 5):
        answer = box.send(htmx=True, quantity=quantity, shown=send.fields["shown"])
        send = form_in(answer, send.action)
    send.send()

    assert ("Other lines of this draft have changed" in answer.text) == somebody_else_edits
    assert (states(shop), order.lines.get(product=product(shop)).quantity) == ([state], 5)


def test_a_delivery_that_crosses_another_is_shown_again_as_it_was_typed(shop, owner):
    order = sent_order(shop, 50)
    line = order.lines.get()
    deliveries.receive(order, shop.today(), [Goods(line.product, 5)])
    form = form_on(owner, url("purchasing:receive", shop, order.pk))
    everything = form_on(owner, order.get_absolute_url(), form.action)
    # The number of deliveries is the same afterwards.
    deliveries.take_back(shop, [shop.movements.get().pk], None)
    deliveries.receive(order, shop.today(), [Goods(line.product, 20)])
    before = snapshot(shop)

    page = form.send(**{f"line-{line.pk}": 12})
    assert "Nothing was added: a delivery was recorded" in page.text
    assert "30 expected" in page.text
    assert notices(everything.send(everything="", follow=True))[0].startswith("Nothing was added: a delivery")
    assert snapshot(shop) == before

    form_in(page).send()
    assert order.lines.get().received == 32


def test_a_delivery_for_an_order_that_was_cancelled_says_so(shop, owner):
    order = sent_order(shop, 50)
    form = form_on(owner, url("purchasing:receive", shop, order.pk))
    orders.cancel(order)

    assert "received or cancelled already" in notices(form.send(follow=True))[0]
    assert not shop.movements.exists()


def _member_among_outlets(shop):
    outlets.add(shop, "Pasar")
    return [client_for(shop, Role.STAFF).user.memberships.get().pk]


def _outlet(shop):
    return [outlets.add(shop, "Pasar").pk]


def _rice(shop):
    return [product(shop).pk]


# The route, its ids, what somebody else saves meanwhile, and what the person types.
EDITS = [
    ("catalog:edit_product", _rice, {"status": "discontinued", "barcodes": "899"}, {"shelf": "A3"}),
    ("purchasing:product_terms", _rice, {"unit_cost": "9,500"}, {"pack_size": "24"}),
    (
        "purchasing:supplier",
        lambda shop: [shop.suppliers.get().pk],
        {"order_weekdays": ["0", "3"], "closed_from_0": "2027-03-01", "closed_until_0": "2027-03-05"},
        {"lead_days": "5"},
    ),
    ("purchasing:settings", lambda shop: [], {"counts_after_closing": "on"}, {"lead_days": "5"}),
    ("forecasts:settings", lambda shop: [], {"closed_weekdays": "6"}, {"horizon_weeks": "6"}),
    ("operations:settings", lambda shop: [], {"time_zone": "Asia/Jakarta"}, {"name": "Toko Baru"}),
    ("operations:outlet", _outlet, {"shares_stock": []}, {"name": "Pasar Pagi"}),
    ("shops:member", _member_among_outlets, {"role": "10"}, {"outlet_ids": "first outlet"}),
]


@pytest.mark.parametrize(("route", "ids", "theirs", "mine"), EDITS, ids=[edit[0] for edit in EDITS])
def test_a_stale_edit_stores_nothing_and_saving_again_keeps_both_changes(
    shop, owner, route, ids, theirs, mine
):
    address = url(route, shop, *ids(shop))
    if "outlet_ids" in mine:
        mine = {"outlet_ids": str(shop.outlets.first().pk)}
    form = form_on(owner, address)
    assert form_on(client_for(shop, Role.OWNER), address).send(**theirs).status_code == 302
    after_theirs = form_on(owner, address).fields
    assert after_theirs["shown"] != form.fields["shown"]
    before = snapshot(shop)

    page = form.send(**mine)

    assert "Nothing was saved: this has changed since you opened it." in page.text
    assert page.text.count("Meanwhile ") == len(theirs)
    assert snapshot(shop) == before
    assert form_in(page).send().status_code == 302
    after_both = form_on(owner, address).fields
    changed = {name: values[0] for name, values in after_both.items() if values != after_theirs.get(name)}
    assert {name: changed[name] for name in changed.keys() - {"csrfmiddlewaretoken", "once", "shown"}} == mine
    assert after_theirs.keys() <= after_both.keys()


def test_where_both_changed_one_box_it_keeps_what_was_typed_and_names_the_other_value(shop, owner):
    form = form_on(owner, url("purchasing:product_terms", shop, product(shop).pk))
    set_terms(shop, pack_size=12, supplier=shop.suppliers.get())

    page = form.send(pack_size="24")

    assert re.findall("Meanwhile this was changed to “(.*?)”", page.text) == ["Timur", "12"]
    form_in(page).send()
    assert (product(shop).terms.pack_size, product(shop).terms.supplier.name) == (24, "Timur")


def test_the_terms_form_passes_on_only_what_was_changed(shop, owner, monkeypatch):
    set_terms(
        shop, pack_size=1 / 12, unit_cost=Decimal("9500.125"), supplier=shop.suppliers.get(), price=12_000
    )
    form = form_on(owner, url("purchasing:product_terms", shop, product(shop).pk))
    passed = []
    monkeypatch.setattr(terms, "change", lambda place, changes: passed.append(changes))

    form.send(keep_at_least="6", price="")

    assert passed == [{product(shop).pk: {"keep_at_least": 6, "price": None}}]


def test_the_product_form_passes_on_only_what_was_changed(shop, owner):
    shop.products.update(unit_name="dus", unit_sizes={"pcs": 1 / 12}, shelf="A1")
    rice = product(shop)
    form = form_on(owner, url("catalog:edit_product", shop, rice.pk))
    before = snapshot(shop)

    sent = form.send(shelf="A3").wsgi_request.POST

    checked = ProductForm(Tree(shop), rice, sent)
    assert (checked.is_valid(), checked.changes()) == (True, {"shelf": "A3"})
    assert differences(before, snapshot(shop))["catalog.product", rice.pk] == {"shelf": ("A1", "A3")}
    assert shop.changes.latest("pk").after == {"shelf": "A3", "is_leftover": False}
