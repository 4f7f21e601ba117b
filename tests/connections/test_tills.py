"""Pulls from local stand-ins for Loyverse and Square."""

import io
import logging
import zipfile
from datetime import timedelta

import pytest
from django.apps import apps
from django.utils import timezone

from funanmart.connections import linking
from funanmart.connections.models import Secret
from funanmart.operations import backup
from funanmart.purchasing.models import OrderSettings
from funanmart.sales import ledger
from funanmart.sales.coverage import Coverage
from tests.support.api import day, sold
from tests.support.shops import run_jobs, url
from tests.support.sweeps import sweep
from tests.support.tills import CUSTOMER, CUT_OFF, TOKEN, Loyverse, Square

# For tests of what each service says in its own way. These run with both in `make test` too.
each_till = pytest.mark.parametrize("till", [Loyverse, Square], indirect=True)


pytestmark = pytest.mark.slow  # each test starts a server that stands in for the till's


def units(place, code="rice"):
    """By the day's distance from today."""
    shop = getattr(place, "shop", place)
    if not (period := ledger.period(place)):
        return {}
    [row] = ledger.read(place, [shop.products.get(code=code).pk], *period).units
    return {(period[0] - day(0)).days + number: each for number, each in enumerate(row) if each}


def every_day(quantity, first, last=-1):
    return dict.fromkeys(range(first, last + 1), quantity)


def fail(till, status, times, on_page=2):
    """Interferes with the pages of sales from this one on."""
    left = iter([status] * times)
    start = till.page_size * (on_page - 1)
    till.interfere = lambda path, query: (
        path == till.sales_path and query.get("start", 0) >= start and next(left, None)
    )


@pytest.fixture
def pauses(monkeypatch, settings):
    settings.TILL_WAIT_SECONDS, asked = 2, []
    monkeypatch.setattr("funanmart.connections.tills.base.sleep", asked.append)
    return asked


@each_till
def test_a_token_brings_sales_items_and_stock(shop, owner, till):
    till.page_size = 7
    till.sell("rice", 6, -100, 0, hour=0)
    till.sell("rice", 4, -100, -1)
    till.stock = {("s1", "rice"): 19, ("s1", "oil"): 3}
    owner.client.post(url("connections:till", shop.stored, till.key), {"token": f" {TOKEN} "})
    run_jobs()

    assert units(shop.stored) == every_day(10, -100)
    assert sum(each.revenue.sum() for each in ledger.in_force(shop.stored)) == 100 * 125
    rice = shop.stored.products.get(code="rice")
    assert (rice.name, rice.category.name) == ("Beras", "Sembako")
    # Six have sold today, and are taken off when today's sales come in.
    assert {row["code"]: row["stock"] for row in shop.rows("stock/")} == {"rice": 25, "oil": 3}
    assert shop.forecast("rice") == pytest.approx([10] * 14, rel=0.02)
    assert "Last came in on" in owner.reads()


def test_loyverse_gives_costs_and_suppliers(shop, owner, loyverse):
    owner.connect(loyverse)
    [rice] = [row for row in shop.rows("products/") if row["code"] == "rice"]
    assert (float(rice["unit_cost"]), rice["supplier"]) == (9000.5, "Grosir Jaya")


def test_the_tills_stock_is_the_mornings_even_where_people_count_after_closing(shop, owner, loyverse):
    OrderSettings.objects.create(shop=shop.stored, counts_after_closing=True)
    loyverse.stock = {("s1", "rice"): 19}
    owner.connect(loyverse)
    assert [(each.quantity, each.after_closing) for each in shop.stored.movements.all()] == [(19, False)]


def test_a_repeated_pull_doubles_nothing(shop, owner, till):
    till.sell("rice", 10, -40, -1)
    till.stock = {("s1", "rice"): 19}
    owner.connect(till)
    owner.fetch(till)
    owner.fetch(till)
    assert units(shop.stored) == every_day(10, -40)
    assert [each.quantity for each in shop.stored.movements.all()] == [19]


@pytest.mark.parametrize("sign", sweep(-1, slow=[1]))
@each_till
def test_a_refund_is_taken_off(shop, owner, till, sign):
    till.refund_sign = sign
    till.sell("rice", 10, -3, -1)
    till.sell("rice", 4, -2, is_refund=True)
    owner.connect(till)
    assert units(shop.stored) == {-3: 10, -2: 6, -1: 10}


@each_till
def test_receipts_that_are_cancelled_or_come_late_correct_their_own_day(shop, owner, till):
    till.sell("rice", 10, -25, -21)
    only_one_that_day = till.sell("rice", 10, -20)
    till.sell("rice", 10, -19, -1)
    owner.connect(till)
    only_one_that_day.is_cancelled = True
    till.sell("rice", 5, -3, arrived=timezone.now())
    owner.fetch(till)
    assert units(shop.stored) == every_day(10, -25, -21) | every_day(10, -19) | {-3: 15}


@each_till
def test_a_day_is_the_shops_own(shop, owner, till):
    shop.stored.time_zone = "Asia/Makassar"  # eight hours ahead
    shop.stored.save()
    till.sell("rice", 1, -5, hour=15)
    till.sell("rice", 2, -5, hour=16)
    owner.connect(till)
    assert units(shop.stored) == {-5: 1, -4: 2}


@each_till
def test_a_rate_limit_is_waited_out_with_longer_pauses(shop, owner, till, pauses):
    till.sell("rice", 10, -29, -1)
    till.retry_after = "5"
    fail(till, 429, times=4)
    owner.connect(till)
    assert pauses == [5, 5, 8, 16]
    assert units(shop.stored) == every_day(10, -29)


@pytest.mark.parametrize(
    ("status", "said"),
    [
        (CUT_OFF, "could not be reached"),
        (302, "HTTP 302"),
        pytest.param(429, "too many requests", marks=pytest.mark.slow),
        pytest.param(503, "could not be reached", marks=pytest.mark.slow),
    ],
)
def test_a_pull_that_is_cut_off_stores_nothing_and_the_next_stores_all(shop, owner, till, status, said):
    till.sell("rice", 10, -29, -1)
    fail(till, status, times=99)
    owner.connect(till)
    assert (units(shop.stored), said in owner.reads()) == ({}, True)
    assert "/elsewhere" not in [path for _, path, *_ in till.exchanges]

    fail(till, status, times=0)
    owner.fetch(till)
    assert (units(shop.stored), said in owner.reads()) == (every_day(10, -29), False)


@each_till
def test_an_answer_in_another_format_is_named(shop, owner, till):
    till.sell("rice", 10, -3, -1)
    till.page = lambda listed, rows, query: (200, {listed: [{"unknown": 1}]})
    owner.connect(till)
    assert "gave an answer that was not understood" in owner.reads()


def test_a_revoked_token_asks_for_a_new_one_and_the_history_goes_on(shop, owner, till):
    till.sell("rice", 10, -20, -3)
    owner.connect(till)
    run_jobs()
    till.token = "baru"
    till.sell("rice", 10, -2, -1)
    owner.fetch(till)
    assert "does not accept the token" in owner.reads("restock:list")

    shop.stored.connections.update(tried_at=None, succeeded_at=timezone.now() - timedelta(days=2))
    linking.request_due_pulls()
    assert not linking.active_job(shop.stored.connections.get())

    owner.connect(till, "baru")
    assert units(shop.stored) == every_day(10, -20)
    assert "does not accept the token" not in owner.reads("restock:list")


@pytest.mark.parametrize("uploaded_until", sweep(-10, slow=[-31]))
def test_the_free_plans_31_days_join_the_uploaded_history(shop, owner, loyverse, uploaded_until):
    shop.upload(sold("rice", 10, -90, uploaded_until))
    loyverse.history_days, loyverse.page_size, loyverse.names = 31, 5, {"rice": "Rice"}
    loyverse.sell("rice", 10, -90, -1)
    owner.connect(loyverse)
    owner.map_stores(loyverse, store_s1=shop.stored.outlet.pk, source=shop.stored.sources.get().pk)
    assert 402 in [status for *_, status, _ in loyverse.exchanges]
    assert units(shop.stored) == every_day(10, -90)
    assert not Coverage(shop.stored.outlet).gaps()
    assert "Needs your help" not in owner.reads()


def test_days_beyond_the_plan_that_nobody_uploaded_are_asked_about(shop, owner, loyverse):
    shop.upload(sold("rice", 10, -90, -41))
    loyverse.history_days, loyverse.names = 31, {"rice": "Rice"}
    loyverse.sell("rice", 10, -90, -1)
    owner.connect(loyverse)
    owner.map_stores(loyverse, store_s1=shop.stored.outlet.pk, source=shop.stored.sources.get().pk)
    assert [(gap.first_day, gap.last_day) for gap in Coverage(shop.stored.outlet).gaps()] == [
        (day(-40), day(-31))
    ]


def test_another_tills_sales_are_added(shop, owner, till):
    shop.upload(sold("rice", 3, -10))
    till.names = {"rice": "Rice"}
    till.sell("rice", 10, -10, -1)
    owner.connect(till)
    assert units(shop.stored) == every_day(3, -10)
    owner.map_stores(till, store_s1=shop.stored.outlet.pk, source="new")
    assert units(shop.stored) == every_day(13, -10)


@each_till
def test_stores_go_to_their_outlets(shop, owner, till):
    till.stores = {f"s{number}": f"Toko {number}" for number in range(1, 13)}
    for number in (1, 2, 12):
        till.sell("rice", number, -5, -1, store=f"s{number}")
    till.stock = {("s1", "rice"): 7, ("s2", "rice"): 8, ("s12", "rice"): 9}
    owner.connect(till)
    choices = {f"store_{store}": "new" for store in till.stores} | {
        "store_s1": shop.stored.outlet.pk,
        "store_s2": "none",
    }
    owner.map_stores(till, takes_stock="on", **choices)
    first, *_, last = shop.stored.outlets.order_by("pk")
    assert (units(first), units(last), units(shop.stored)) == (
        every_day(1, -5),
        every_day(12, -5),
        every_day(13, -5),
    )
    assert dict(shop.stored.movements.values_list("outlet", "quantity")) == {first.pk: 7, last.pk: 9}


def test_a_pull_is_due_once_a_day_and_a_long_pause_is_made_up(shop, owner, till):
    till.sell("rice", 10, -80, -51)
    till.sell("rice", 10, -30, -1)
    owner.connect(till)
    shop.stored.connections.update(tried_at=None)
    linking.request_due_pulls()
    assert not linking.active_job(shop.stored.connections.get())

    till.sell("rice", 10, -50, -31)
    shop.stored.connections.update(succeeded_at=timezone.now() - timedelta(days=50))
    assert "Nothing has come in since" in owner.reads("restock:list")
    linking.request_due_pulls()
    owner.work()
    assert units(shop.stored) == every_day(10, -80)
    assert "Nothing has come in since" not in owner.reads("restock:list")


@each_till
def test_the_token_and_customers_are_nowhere(shop, owner, till, caplog):
    caplog.set_level(logging.DEBUG)
    till.sell("rice", 10, -5, -1)
    owner.connect(till)
    fail(till, 400, times=1, on_page=1)  # its refusal repeats the token
    owner.fetch(till)
    encrypted = bytes(Secret.objects.get().encrypted).decode()
    saved = io.BytesIO()
    backup.write(saved)
    downloaded = io.BytesIO(
        b"".join(owner.client.get(url("operations:download", shop.stored)).streaming_content)
    )

    leaving = [caplog.text, owner.reads(), owner.reads("connections:till", till.key)]
    for archive in map(zipfile.ZipFile, (saved, downloaded)):
        leaving += [archive.read(name).decode(errors="replace") for name in archive.namelist()]
    stored = [str(list(model._base_manager.values_list())) for model in apps.get_models()]
    assert "HTTP 400" in leaving[1]
    assert not [text for text in leaving + stored if TOKEN in text or CUSTOMER in text]
    assert not [text for text in leaving if encrypted in text]


def test_after_a_restore_the_token_is_asked_for_again(shop, owner, till):
    owner.connect(till)
    Secret.objects.all().delete()
    assert "Paste it again" in owner.reads()


def test_disconnecting_keeps_the_sales(shop, owner, till):
    till.sell("rice", 10, -5, -1)
    owner.connect(till)
    owner.post("connections:disconnect", till)
    assert (units(shop.stored), Secret.objects.count()) == (every_day(10, -5), 0)


def test_a_renamed_or_deleted_item_keeps_its_sales(shop, owner, loyverse):
    loyverse.sell("rice", 10, -9, -3)
    loyverse.sell("oil", 2, -9, -1)
    owner.connect(loyverse)
    loyverse.names = {"rice": "Pandan Wangi 5 kg"}
    loyverse.sell("rice", 10, -2, -1)
    owner.fetch(loyverse)
    assert (units(shop.stored), units(shop.stored, "oil")) == (every_day(10, -9), every_day(2, -9))
    assert "Needs your help" not in owner.reads()


@each_till
def test_items_without_codes_and_with_odd_names_and_stock(shop, owner, till):
    till.has_codes, till.names = False, {"rice": 'Beras "Raja", 5 kg', "oil": "Total Care", "tea": "=Teh"}
    till.stock = {("s1", "rice"): 1.25, ("s1", "oil"): -3, ("s1", "tea"): 1200}
    for quantity, code in enumerate(till.names, 1):
        till.sell(code, quantity + 0.125, -5, -1)
    owner.connect(till)
    found = {
        each.name: (units(shop.stored, each.code)[-1], each.movements.get().quantity)
        for each in shop.stored.products.all()
    }
    assert found == {'Beras "Raja", 5 kg': (1.125, 1.25), "Total Care": (2.125, -3), "=Teh": (3.125, 1200)}


def test_a_till_hands_over_a_table_and_a_product_named_total_keeps_its_sales(shop, owner, till):
    till.has_codes, till.names = False, {"rice": "Total"}
    till.sell("rice", 10, -5, -1)
    owner.connect(till)
    assert units(shop.stored, "Total") == every_day(10, -5)


def test_a_pull_that_has_lost_most_of_the_stored_sales_waits(shop, owner, till):
    till.sell("rice", 10, -9, -1)
    owner.connect(till)
    till.receipts = [receipt for number, receipt in enumerate(till.receipts) if number in (0, 8)]

    owner.fetch(till)

    assert units(shop.stored) == every_day(10, -9)
    assert "A file waits for your answer." in owner.reads()
