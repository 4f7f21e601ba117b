"""A small shop with a row in every table. A new model needs a line here."""

import io
from datetime import timedelta
from decimal import Decimal

from benchmarks.visitor import PASSWORD, USERNAME
from funanmart.catalog import parts
from funanmart.forecasts.models import Event, ForecastSettings
from funanmart.jobs import queue
from funanmart.jobs.models import State
from funanmart.purchasing import bills, deliveries, drafts, orders, terms
from funanmart.purchasing.deliveries import Goods
from funanmart.purchasing.models import OrderSettings
from funanmart.reading import ReadOptions
from funanmart.restock import counting
from funanmart.restock.models import BudgetPlan
from funanmart.sales import coverage
from funanmart.shops import links, tokens
from funanmart.shops.access import Actor
from funanmart.shops.founding import found_shop
from funanmart.shops.models import Role, Shop, User
from funanmart.stock import shortages
from funanmart.uploads import flow
from funanmart.uploads.sales_files.storing import Decision
from tests.support.shops import confirm, run_jobs, steady_lines, till_file

DAYS = 49
CUSTOMER = "Ibu Rahasia"


def fill_every_table(name="Toko Maju", username=USERNAME):
    """It sells 16 units a day. A second upload, which names a customer, is still waiting for its check."""
    owner = User.objects.create_user(username, password=PASSWORD)
    shop = found_shop(Shop(name=name, currency="IDR", time_zone="Asia/Makassar"), owner)
    clerk = shop.memberships.create(user=User.objects.create_user(f"kasir-{username}"), role=Role.STAFF)
    links.invite(owner.memberships.get(), Role.VIEWER)
    links.offer_reset(owner.memberships.get(), clerk)
    tokens.issue(owner.memberships.get(), "Kasir", Role.STAFF)
    actor, today = Actor(owner, Role.OWNER), shop.today()
    long_ago = today - timedelta(days=400)
    coverage.close(shop.outlet, "Libur", long_ago, long_ago)
    coverage.answer(shop.outlet, coverage.Gap(long_ago, long_ago, None), sold_nothing=False)
    ForecastSettings.objects.create(shop=shop, method="four-week-average", horizon_weeks=4)
    OrderSettings.objects.create(shop=shop, lead_days=2)
    Event.objects.create(
        shop=shop,
        name="Pasar malam",
        first_day=today + timedelta(9),
        last_day=today + timedelta(9),
        uplift_percent=50,
    )

    sales = till_file(steady_lines(today - timedelta(days=1), DAYS))
    upload = flow.receive(shop, actor, "sales.csv", io.BytesIO(sales))
    flow.read_with(upload, ReadOptions(date_order="ymd"))  # a choice, which is remembered
    run_jobs()
    confirm(upload, Decision())
    run_jobs(only=[flow.IMPORT_JOB])

    rice = shop.products.get(code="B01")
    supplier = shop.suppliers.create(
        name=f"Grosir {name}", order_weekdays=[0, 3], minimum_order=Decimal("1000.5"), credit_days=14
    )
    terms.change(shop, {rice.pk: {"supplier": supplier, "pack_size": 5, "unit_cost": Decimal("9500.125")}})
    terms.change(shop.outlet, {rice.pk: {"quiet_answered": long_ago}})
    days = {"first_day": today + timedelta(20), "last_day": today + timedelta(21)}
    shop.promotions.create(product=rice, name="Brosur", price=Decimal("9999.5"), **days)
    shop.overrides.create(outlet=shop.outlet, product=rice, name="Hajatan", units=20, **days)
    parts.change(shop, {shop.products.create(code="P1", name="Parsel").pk: {rice.pk: 2}})
    counting.record(shop.outlet, {rice.pk: 12.5}, actor=actor)
    shortages.mark(shop.outlet, rice, today - timedelta(days=DAYS - 2), today - timedelta(days=DAYS - 2))
    order = drafts.start(shop.outlet, supplier)
    drafts.set_quantity(order, rice, 50)
    orders.send(order)
    delivery = deliveries.receive(
        order, today, [Goods(rice, 51, free=1, expires_on=today + timedelta(2))], actor
    )
    bills.send_back(shop.outlet, rice, 1, today, actor)
    upload.reported_lines.create(movement=delivery.lines.get().movement, layout="x", day=today, quantity=51)
    shop.offers.create(product=shop.products.get(code="M02"), supplier=supplier, price_steps=[[100, 24_000]])
    queue.enqueue(shop, "track-record")
    run_jobs()
    # Without a token, so that no server that is started on this data asks the real service.
    shop.connections.create(till="loyverse", store_names={"s1": name}, store_outlets={"s1": shop.outlet.pk})
    BudgetPlan.objects.create(shop=shop, outlet=shop.outlet, amount=100_000, lines=[])

    waiting = f"Date,Item,Qty,Customer\n{today},Beras,1,{CUSTOMER}\n".encode()
    flow.receive(shop, actor, "waiting.csv", io.BytesIO(waiting))
    run_jobs()
    assert not shop.jobs.filter(state=State.FAILED).exists()
    return shop


def await_a_delivery(shop):
    order = drafts.start(shop.outlet, shop.suppliers.get())
    drafts.set_quantity(order, shop.products.get(code="B01"), 10)
    orders.send(order)
