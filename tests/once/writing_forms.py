"""How to send each route's form so that it changes something. A new POST route needs an entry here.

An entry prepares the shop of `fill_every_table`, opens the page that has the form, and gives the form with
what to type into it.
"""

from datetime import timedelta

from django.test import Client
from django.urls import reverse

from benchmarks.visitor import PASSWORD
from funanmart.jobs import queue
from funanmart.jobs.changes import mark_changed
from funanmart.jobs.models import State
from funanmart.purchasing import bills, deliveries, drafts, merging
from funanmart.restock import counting
from funanmart.shops import links, outlets, tokens
from funanmart.shops.models import Invitation, Role, Shop, User
from tests.support import uploads
from tests.support.forms import form_on
from tests.support.ordering import count, day, product, sent_order, set_terms
from tests.support.shops import STEADY, client_for, import_lines, run_jobs, steady_lines, till_file, undo, url

NEW_PASSWORD = "teh-manis-2027"
NOT_COUNTED = {
    "login": "changes only the session",
    "logout": "changes only the session",
    "set_language": "changes only a cookie",
    "home": "takes no POST",
    "my_shops": "takes no POST",
    "connections:share": "is sent by the phone's Share and by no page; its file waits for a person",
}
FORMS = {}


class Visit:
    """The owner in their shop."""

    def __init__(self, shop, route):
        self.shop = shop
        self.route = route
        self.member = shop.memberships.get(role=Role.OWNER)
        self.clerk = shop.memberships.get(role=Role.STAFF)
        self.rice = product(shop)
        self.supplier = shop.suppliers.get()
        self.client = Client()
        self.client.force_login(self.member.user, backend="django.contrib.auth.backends.ModelBackend")

    def url(self, route, *arguments):
        return url(route, self.shop, *arguments)

    def form(self, *arguments, on=None, **typed):
        """The form for this visit's route with these ids. It is on the page `on`, or else on its own."""
        action = self.url(self.route, *arguments)
        return form_on(self.client, on or action, action), typed

    def draft(self, outlet=None):
        order = drafts.start(outlet or self.shop.outlets.first(), self.supplier)
        drafts.set_quantity(order, self.rice, 10)
        return order

    def upload(self, content):
        return uploads.send(self.client, self.shop, content)

    def days(self, first, last):
        return {"first_day": day(self.shop, first), "last_day": day(self.shop, last)}


def sends(*routes):
    def register(prepare):
        FORMS.update(dict.fromkeys(routes, prepare))
        return prepare

    return register


# Forms that need nothing but their own page.
FORMS |= {
    "catalog:categories": lambda v: v.form(new_name="Rokok"),
    "catalog:category": lambda v: v.form(v.rice.category_id, action="add", new_name="Ketan"),
    "catalog:edit_product": lambda v: v.form(v.rice.pk, shelf="A3"),
    "catalog:new_product": lambda v: v.form(name="Kopi"),
    "catalog:products": lambda v: v.form(products=v.rice.pk, action="status", status="discontinued"),
    "connections:till": lambda v: v.form("square", token="abc"),
    "forecasts:add_closure": lambda v: v.form(**v.days(3, 4)),
    "forecasts:add_event": lambda v: v.form(name="Bazar", uplift_percent=20, **v.days(3, 4)),
    "forecasts:add_override": lambda v: v.form(product="M02", units=50, **v.days(3, 4)),
    "forecasts:settings": lambda v: v.form(horizon_weeks=6),
    "operations:new_outlet": lambda v: v.form(name="Pasar"),
    "operations:outlet": lambda v: v.form(v.shop.outlet.pk, name="Pusat"),
    "operations:settings": lambda v: v.form(name="Toko Baru"),
    "promotions:add": lambda v: v.form(product="M02", **v.days(3, 4)),
    "promotions:sheet": lambda v: v.form(
        file=b"code,first_day,last_day\nM02,2027-02-20,2027-02-21\nnone,2027-02-20,2027-02-21\n"
    ),
    "purchasing:merge_product": lambda v: v.form(product(v.shop, "T03").pk, target="M02"),
    "purchasing:new_supplier": lambda v: v.form(name="Sumber Rejeki"),
    "purchasing:offer": lambda v: v.form(v.rice.pk, v.supplier.pk, from_0=100, cost_0=9000),
    "purchasing:product_terms": lambda v: v.form(v.rice.pk, pack_size=25),
    "purchasing:purchase": lambda v: v.form(added=v.rice.pk, **{f"new-{v.rice.pk}": 2}),
    "purchasing:settings": lambda v: v.form(lead_days=5),
    "purchasing:supplier": lambda v: v.form(v.supplier.pk, lead_days=5),
    "purchasing:terms": lambda v: v.form(product=v.rice.pk, pack_size=25),
    "restock:budget": lambda v: v.form(amount=500_000),
    "shops:delete": lambda v: v.form(name=v.shop.name),
    "shops:invite": lambda v: v.form(note="Budi"),
    "shops:member": lambda v: v.form(v.clerk.pk, role=Role.ADMIN.value),
    "shops:tokens": lambda v: v.form(name="Script"),
    "stockroom:product": lambda v: v.form(v.rice.pk, kind="received", quantity=12),
    "uploads:list": lambda v: v.form(file=till_file(steady_lines(day(v.shop, 0), 1))),
}

# Forms on another page.
FORMS |= {
    "accuracy:compare": lambda v: v.form(on=v.url("accuracy:page")),
    "catalog:set_part": lambda v: v.form(
        v.rice.pk, on=v.url("catalog:edit_product", v.rice.pk), part="T03", quantity=2
    ),
    "connections:disconnect": lambda v: v.form("loyverse", on=v.url("connections:till", "loyverse")),
    "forecasts:delete_closure": lambda v: v.form(v.shop.closures.get().pk, on=v.url("forecasts:events")),
    "forecasts:delete_event": lambda v: v.form(v.shop.events.get().pk, on=v.url("forecasts:events")),
    "forecasts:delete_override": lambda v: v.form(v.shop.overrides.get().pk, on=v.url("forecasts:overrides")),
    "promotions:delete": lambda v: v.form(v.shop.promotions.get().pk, on=v.url("promotions:list")),
    "purchasing:delete_supplier": lambda v: v.form(
        v.supplier.pk, on=v.url("purchasing:supplier", v.supplier.pk)
    ),
    "purchasing:start_order": lambda v: v.form(v.supplier.pk, on=v.url("purchasing:suppliers")),
    "purchasing:take_back_movement": lambda v: v.form(
        v.shop.movements.earliest("pk").pk, on=v.url("stockroom:product", v.rice.pk)
    ),
    "restock:count": lambda v: v.form(v.rice.pk, on=v.url("restock:list"), htmx=True, quantity=60),
    "restock:make_drafts": lambda v: v.form(on=v.url("restock:list")),
    "restock:skip": lambda v: v.form(v.rice.pk, on=v.url("restock:why", v.rice.pk)),
    "restock:stop_selling": lambda v: v.form(v.rice.pk, on=v.url("restock:why", v.rice.pk)),
    "sales:withdraw_answer": lambda v: v.form(v.shop.gap_answers.get().pk, on=v.url("uploads:list")),
    "shops:revoke_token": lambda v: v.form(tokens.in_shop(v.shop).get().pk, on=v.url("shops:tokens")),
    "shops:withdraw_invitation": lambda v: v.form(Invitation.objects.get().pk, on=v.url("shops:team")),
    "stock:mark_shortage": lambda v: v.form(
        v.rice.pk, on=v.url("reports:product", v.rice.pk), **v.days(-5, -4)
    ),
    "stock:remove_shortage": lambda v: v.form(
        v.shop.shortages.get().pk, on=v.url("reports:product", v.rice.pk)
    ),
    "stockroom:save_count": lambda v: v.form(v.rice.pk, on=v.url("stockroom:count"), htmx=True, quantity=60),
}


# Accounts and the team


@sends("setup")
def _first_account(v):
    Shop.objects.all().delete()
    User.objects.all().delete()
    typed = {"username": "budi", "password1": NEW_PASSWORD, "password2": NEW_PASSWORD, "name": "Toko Budi"}
    return form_on(Client(), reverse("setup")), typed


@sends("join")
def _join(v):
    _, secret = links.invite(v.member, Role.STAFF)
    typed = {"username": "budi", "password1": NEW_PASSWORD, "password2": NEW_PASSWORD}
    return form_on(Client(), reverse("join", args=[secret])), typed


@sends("reset_password")
def _reset_password(v):
    _, secret = links.offer_reset(v.member, v.clerk)
    typed = {"new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    return form_on(Client(), reverse("reset_password", args=[secret])), typed


@sends("change_password")
def _change_password(v):
    typed = {"old_password": PASSWORD, "new_password1": NEW_PASSWORD, "new_password2": NEW_PASSWORD}
    return form_on(v.client, reverse("change_password")), typed


@sends("new_shop")
def _new_shop(v):
    return form_on(v.client, reverse("new_shop")), {"name": "Toko Dua"}


@sends("sample")
def _sample(v):
    return form_on(v.client, reverse("my_shops"), reverse("sample")), {}


@sends("shops:leave")
def _leave(v):
    client_for(v.shop, Role.OWNER)
    return v.form(on=v.url("shops:team"))


@sends("shops:offer_reset", "shops:remove_member")
def _about_a_member(v):
    return v.form(v.clerk.pk, on=v.url("shops:member", v.clerk.pk))


@sends("operations:delete_outlet")
def _delete_outlet(v):
    outlet = outlets.add(v.shop, "Pasar")
    return v.form(outlet.pk, on=v.url("operations:outlet", outlet.pk))


# Products


@sends("catalog:name_codes")
def _name_a_code(v):
    category = v.shop.categories.create(name="1024")
    return v.form(**{str(category.pk): "Rokok"})


@sends("catalog:unmerge_product")
def _unmerge(v):
    tea, oil = product(v.shop, "T03"), product(v.shop, "M02")
    merging.merge(v.shop, tea.pk, oil.pk, counted_apart=True)
    return v.form(tea.pk, on=v.url("catalog:edit_product", oil.pk))


# Orders


@sends("purchasing:add_line", "purchasing:discard", "purchasing:send", "purchasing:set_note")
def _on_a_draft(v):
    order = v.draft()
    return v.form(order.pk, on=order.get_absolute_url(), product="T03", quantity=3, note="Pagi")


@sends("purchasing:set_line")
def _set_line(v):
    order = v.draft()
    return v.form(order.pk, v.rice.pk, on=order.get_absolute_url(), htmx=True, quantity=7)


@sends("purchasing:move_line")
def _move_line(v):
    other = v.shop.suppliers.create(name="Sumber Rejeki")
    return v.form(v.draft().pk, v.rice.pk, supplier=other.pk)


@sends("restock:top_up")
def _top_up(v):
    v.shop.suppliers.update(minimum_order=200_000)
    order = v.draft()
    order.lines.update(suggested=10)
    return v.form(order.pk, on=order.get_absolute_url())


@sends("purchasing:cancel", "purchasing:set_due")
def _on_a_sent_order(v):
    order = sent_order(v.shop, 10)
    return v.form(order.pk, on=order.get_absolute_url(), due_on=day(v.shop, 9))


@sends("purchasing:receive")
def _receive_a_part(v):
    order = sent_order(v.shop, 50)
    return v.form(order.pk, **{f"line-{order.lines.get().pk}": 4})


@sends("purchasing:take_back_delivery")
def _take_back_delivery(v):
    order = v.shop.orders.get()
    return v.form(order.pk, 1, on=order.get_absolute_url())


@sends("purchasing:pay_bill")
def _pay_bill(v):
    return v.form(v.shop.deliveries.get().pk, on=v.url("purchasing:bills"))


@sends("purchasing:unpay_bill")
def _unpay_bill(v):
    bills.mark_paid(v.shop.deliveries.get(), v.shop.today())
    return v.form(v.shop.deliveries.get().pk, on=v.url("purchasing:bills"))


@sends("purchasing:name_packs")
def _name_packs(v):
    order = v.draft()
    return v.form(order.pk, on=order.get_absolute_url(), pack_name="karung")


@sends("purchasing:adopt_lead_days")
def _adopt_lead_days(v):
    for weeks_ago in (4, 3, 2):
        order = sent_order(v.shop, 5, supplier=v.supplier)
        v.shop.orders.filter(pk=order.pk).update(sent_on=day(v.shop, -7 * weeks_ago))
        deliveries.receive(order, day(v.shop, 6 - 7 * weeks_ago))
    return v.form(v.supplier.pk, on=v.url("purchasing:supplier", v.supplier.pk))


@sends("purchasing:joint_order")
def _joint_order(v):
    v.draft(outlets.add(v.shop, "Pasar"))
    return v.form(v.draft().pk)


@sends("purchasing:new_transfer")
def _new_transfer(v):
    ends = {"from_outlet": v.shop.outlet.pk, "to_outlet": outlets.add(v.shop, "Pasar").pk}
    return v.form(**ends)


@sends("restock:make_transfer")
def _make_transfer(v):
    counting.record(v.shop.outlet, {v.rice.pk: 0})
    store_room = outlets.add(v.shop, "Gudang", is_store_room=True)
    counting.record(store_room, {v.rice.pk: 500})
    mark_changed(v.shop)
    run_jobs()
    return v.form(on=v.url("restock:list"))


@sends("restock:budget_drafts")
def _drafts_within_a_budget(v):
    count(v.shop, 0, "M02")
    set_terms(v.shop, "M02", unit_cost=20_000)
    v.client.post(v.url("restock:budget"), {"amount": 500_000})
    run_jobs(only=["budget"])
    return v.form(v.shop.budget_plans.get().pk, on=v.url("restock:budget"))


@sends("restock:answer_quiet")
def _answer_quiet(v):
    oil_until_a_fortnight_ago = steady_lines(day(v.shop, -16), 55, STEADY[1:2])
    rice = steady_lines(day(v.shop, -1), 70, STEADY[:1])
    import_lines(v.shop, [*oil_until_a_fortnight_ago, *rice], forecast=True)
    return v.form(product(v.shop, "M02").pk, on=v.url("restock:quiet"), sold_out="")


# Sales and uploads


@sends("uploads:abandon", "uploads:columns", "uploads:confirm")
def _on_a_preview(v):
    upload = v.shop.uploads.get(state="ready")
    return v.form(upload.pk, on=upload.get_absolute_url(), date_order="ymd")


@sends("uploads:undo")
def _undo(v):
    upload = v.shop.uploads.get(state="imported")
    return v.form(upload.pk, on=upload.get_absolute_url())


@sends("uploads:redo")
def _redo(v):
    upload = import_lines(v.shop, steady_lines(day(v.shop, 0), 1))
    undo(upload)
    return v.form(upload.pk, on=upload.get_absolute_url())


@sends("uploads:answer")
def _answer_a_question(v):
    upload = v.upload(b"Tanggal,Barang,Jumlah\n04/03/2026,Beras,1\n03/04/2026,Teh,2\n")
    return v.form(upload.pk, on=upload.get_absolute_url(), answer="dmy")


@sends("uploads:units")
def _answer_a_unit(v):
    upload = v.upload(b"Kode;Satuan;Stok\nT03;SLOF;3")
    return v.form(upload.pk, on=upload.get_absolute_url(), size_0=10)


@sends("uploads:place")
def _place(v):
    market = outlets.add(v.shop, "Pasar")
    upload = v.shop.uploads.get(state="ready")
    return v.form(upload.pk, on=upload.get_absolute_url(), place_0=market.pk)


@sends("sales:answer_gap")
def _answer_gap(v):
    import_lines(v.shop, steady_lines(day(v.shop, -70), 3))
    return v.form(on=v.url("uploads:list"), answer="closed")


@sends("promotions:found")
def _confirm_discounts(v):
    cheap_days = range(-20, -14)
    lines = [
        ("M02", "Minyak", day(v.shop, n), *((30, "", "", 2400) if n in cheap_days else (10, "", "", 1000)))
        for n in range(-49, 0)
    ]
    import_lines(v.shop, lines)
    return v.form(everything="")


@sends("connections:pull")
def _pull(v):
    v.client.post(v.url("connections:till", "loyverse"), {"token": "abc"})
    v.shop.jobs.filter(kind="pull").delete()
    return v.form("loyverse", on=v.url("uploads:list"))


# Jobs


@sends("jobs:cancel")
def _cancel_a_job(v):
    return v.form(queue.enqueue(v.shop, "forecast").pk, on=v.url("shops:menu"))


@sends("jobs:hurry")
def _hurry_a_job(v):
    return v.form(queue.enqueue(v.shop, "forecast", wait=timedelta(minutes=5)).pk, on=v.url("shops:menu"))


@sends("jobs:dismiss", "jobs:retry")
def _on_a_failed_job(v):
    job = queue.enqueue(v.shop, "forecast")
    queue.end(job, State.FAILED)
    return v.form(job.pk, on=v.url("shops:menu"))


@sends("forecasts:refresh")
def _refresh(v):
    mark_changed(v.shop)
    queue.cancel(v.shop.jobs.latest("pk"))
    return v.form(on=v.url("forecasts:shop"))


@sends("accuracy:check", "accuracy:replay")
def _start_a_backtest(v):
    import_lines(v.shop, steady_lines(day(v.shop, -1), 140))
    return v.form(on=v.url("accuracy:page"))


@sends("accuracy:adopt")
def _adopt_a_method(v):
    queue.enqueue(v.shop, "comparison", {"origins": 1})
    run_jobs()
    return v.form(on=v.url("accuracy:page"), method="ols-nonneg")
