"""With real commits: two requests at once, a crash, and how long the database is locked."""

from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace

import pytest
from django.contrib.auth.hashers import MD5PasswordHasher
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from funanmart.once.late_transaction import LateTransaction
from funanmart.once.models import UsedKey
from funanmart.restock.models import StoredPosition
from funanmart.shops import links
from funanmart.shops.models import Role
from tests.support.api import ApiShop, sold, token_client
from tests.support.forms import form_in, form_on
from tests.support.races import at_once
from tests.support.shops import client_for, make_shop, url

PASSWORD = "teh-manis-2027"


@pytest.fixture
def shop(transactional_db):
    shop = make_shop()
    shop.products.create(code="B01", name="Beras")
    return shop


@pytest.fixture
def goods_in(shop, owner):
    form = form_on(owner, url("stockroom:product", shop, shop.products.get().pk))
    form.fields |= {"kind": "received", "quantity": 12}
    return form


def twin_of(form):
    client = Client()
    client.cookies = deepcopy(form.client.cookies)
    return replace(form, client=client)


def send_list(script, content=b"Kode;Stok\nB01;5"):
    file = SimpleUploadedFile("list.csv", content)
    return script.post("/api/v1/items/", {"file": file}, headers={"Idempotency-Key": "list"})


@contextmanager
def before_statement(start, act):
    """Calls `act` once, just before the first statement that starts so."""
    waiting = [act]

    def watch(execute, sql, *details):
        if waiting and sql.startswith(start):
            waiting.pop()()
        return execute(sql, *details)

    with connection.execute_wrapper(watch):
        yield
    assert not waiting


def test_two_taps_at_the_same_moment_book_once(shop, goods_in):
    answers = at_once(goods_in.send, twin_of(goods_in).send)

    assert [answer.status_code for answer in answers] == [302, 302]
    assert shop.movements.count() == 1

    # The key now has a row, which is another way through the database.
    at_once(lambda: goods_in.send(quantity=7), lambda: twin_of(goods_in).send(quantity=7))
    assert sorted(shop.movements.values_list("quantity", flat=True)) == [7, 12]


def test_of_calls_with_one_key_at_the_same_moment_one_counts(shop):
    script = token_client(shop, Role.STAFF)

    def call(quantity, key):
        body = {"code": "B01", "kind": "received", "quantity": quantity}
        headers = {"Idempotency-Key": key}
        return lambda: script.post("/api/v1/movements/", body, "application/json", headers=headers)

    same = at_once(call(12, "a1"), call(12, "a1"))
    different = at_once(call(5, "a2"), call(6, "a2"))
    files = at_once(lambda: send_list(script), lambda: send_list(script))

    assert same[0].json() == same[1].json()
    assert sorted(answer.status_code for answer in different) == [200, 422]
    assert shop.movements.count() == 2
    assert [answer.status_code for answer in files] == [202, 202]
    assert files[0].json() == files[1].json()
    assert (shop.uploads.received().count(), shop.jobs.filter(kind="read").count()) == (1, 1)


def test_a_twin_that_finds_the_work_just_done_gets_the_first_answer_and_no_404(shop, owner):
    days = {"first_day": shop.today(), "last_day": shop.today()}
    event = shop.events.create(name="Bazar", uplift_percent=20, **days)
    form = form_on(owner, url("forecasts:events", shop), url("forecasts:delete_event", shop, event.pk))

    # The other request runs from start to end after this one has found its key unused.
    with before_statement('SELECT "shops_membership"', lambda: at_once(twin_of(form).send)):
        answer = form.send()

    assert (answer.status_code, answer["Location"]) == (302, url("forecasts:events", shop))


def test_a_crash_between_the_change_and_its_record_leaves_neither(shop, goods_in):
    script = token_client(shop, Role.STAFF)

    def crash():
        raise ConnectionError

    for send in (goods_in.send, lambda: send_list(script)):
        with before_statement('UPDATE "once_usedkey"', crash), pytest.raises(ConnectionError):
            send()
    assert (shop.movements.count(), shop.uploads.received().count(), UsedKey.objects.count()) == (0, 0, 0)

    goods_in.send()
    send_list(script)
    assert (shop.movements.count(), shop.uploads.received().count()) == (1, 1)


def test_a_file_is_stored_before_the_transaction_and_nothing_is_written_after_it(shop):
    script = token_client(shop, Role.STAFF)
    outside, inside = [], []

    def watch(execute, sql, *details):
        result = execute(sql, *details)
        if sql.startswith(("INSERT", "UPDATE", "DELETE")):
            (inside if connection.in_atomic_block else outside).append(sql.split('"')[1])
            transaction.on_commit(lambda: commits.append(len(inside)))
        return result

    commits = []
    with connection.execute_wrapper(watch):
        send_list(script, b"x" * 9 * 2**20)

    assert outside == ["sales_upload", *["sales_heldchunk"] * 3]
    assert {"jobs_job", "once_usedkey"} <= set(inside)
    assert set(commits) == {0, len(inside)}  # one commit, after the last write


@pytest.mark.slow
def test_planning_for_several_outlets_does_not_hold_one_long_lock(shop, owner):
    ApiShop(shop).upload(sold("B01", 10, -14, Outlet="Pusat") + sold("B01", 4, -14, Outlet="Pasar"))
    page = owner.get(url("restock:list", shop))
    box = form_in(page, url("restock:count", shop, shop.products.get().pk))
    drafts = form_in(page, url("restock:make_drafts", shop))
    StoredPosition.objects.all().delete()
    was_locked = []

    def look():
        was_locked.append(connection.in_atomic_block)

    with before_statement('SELECT "restock_storedposition"', look):
        box.send(htmx=True, quantity=5)
    with CaptureQueriesContext(connection) as queries:
        drafts.send(everywhere="")

    assert was_locked == [False]
    assert [query["sql"] for query in queries].count("COMMIT") == shop.orders.count() == 2
    assert UsedKey.objects.count() == 2


def test_no_password_is_hashed_inside_a_transaction(shop, owner, monkeypatch):
    maker = owner.user.memberships.get()
    clerk = client_for(shop, Role.STAFF).user.memberships.get()
    owner.user.set_password("kopi-pahit-2026")
    owner.user.save()
    owner.force_login(owner.user, backend="django.contrib.auth.backends.ModelBackend")
    forms = [
        form_on(Client(), reverse("join", args=[links.invite(maker, Role.STAFF)[1]])),
        form_on(Client(), reverse("reset_password", args=[links.offer_reset(maker, clerk)[1]])),
        form_on(owner, reverse("change_password")),
    ]
    typed = dict.fromkeys(["password1", "password2", "new_password1", "new_password2"], PASSWORD)
    encode = MD5PasswordHasher.encode
    was_locked = []

    def watched_encode(*arguments):
        was_locked.append(connection.in_atomic_block)
        return encode(*arguments)

    monkeypatch.setattr(MD5PasswordHasher, "encode", watched_encode)
    for form in forms:
        assert form.send(username="budi", old_password="kopi-pahit-2026", **typed).status_code == 302

    assert set(was_locked) == {False}


def test_a_block_that_fails_is_undone_and_leaves_the_first_step_and_later_writes(shop):
    def fail_in_nested_blocks():
        with transaction.atomic(), transaction.atomic():
            shop.suppliers.create(name="undone")
            raise ValueError

    with LateTransaction(lambda: shop.suppliers.create(name="first step"), stores_file=False) as late:
        assert not shop.suppliers.exists()
        assert not late.has_begun
        with pytest.raises(ValueError):  # noqa: PT011
            fail_in_nested_blocks()
        assert connection.in_atomic_block
        shop.suppliers.create(name="later")

    assert not connection.in_atomic_block
    assert sorted(shop.suppliers.values_list("name", flat=True)) == ["first step", "later"]
