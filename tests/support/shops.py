"""Shops with known sales, built the way the product builds them."""

import csv
import io
from dataclasses import asdict
from datetime import date, timedelta
from itertools import count

from django.test import Client
from django.urls import reverse

from funanmart.jobs import runner
from funanmart.jobs.models import Job, State
from funanmart.sales import coverage
from funanmart.sales.models import UploadState
from funanmart.shops.access import Actor
from funanmart.shops.models import Membership, Role, Shop, User
from funanmart.uploads import flow
from funanmart.uploads.sales_files.comparison import stored_state
from funanmart.uploads.sales_files.storing import Decision
from tests.support.reuse import built_once

HEADER = [
    "Product Code",
    "Product Name",
    "Transaction Time",
    "Quantity",
    "Category Code",
    "Subcategory",
    "Line Total",
]
# code, name, category, subcategory, units a day, price
STEADY = [
    ("B01", "Beras", "Sembako", "Pokok", 10, 12_000),
    ("M02", "Minyak", "Sembako", "Dapur", 4, 30_000),
    ("T03", "Teh", "Minuman", "", 2, 6_000),
]
# Jobs that queue each other for ever fail a test, and do not hang it.
MOST_JOB_STEPS = 2000

_numbers = count(1)


def make_shop(name="Toko Maju", **fields):
    return Shop.objects.create(name=name, **{"currency": "IDR", "time_zone": "Asia/Makassar", **fields})


def client_for(shop, role):
    user = User.objects.create_user(f"user{next(_numbers)}")
    Membership.objects.create(shop=shop, user=user, role=role)
    client = Client()
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    client.user = user
    return client


def url(route, shop, *arguments):
    return reverse(route, args=[shop.pk, *arguments])


def till_file(lines):
    """`lines` have code, name, day and quantity, and may go on with category, subcategory and amount."""
    text = io.StringIO()
    csv.writer(text).writerows([HEADER, *([*line, "", "", ""][: len(HEADER)] for line in lines)])
    return text.getvalue().encode()


def steady_lines(last_day, days=70, products=STEADY):
    """Each product sells the same on every day, so its right forecast is known."""
    return [
        (code, name, last_day - timedelta(days=back), units, category, subcategory, units * price)
        for back in reversed(range(days))
        for code, name, category, subcategory, units, price in products
    ]


def run_jobs(only=None):
    """Be the worker until the queue is empty. Jobs that wait for a pause in editing run too.

    With `only`, jobs of other kinds are dropped: a test of importing need not pay for a forecast.
    """
    for _ in range(MOST_JOB_STEPS):
        if only:
            Job.objects.filter(state=State.QUEUED).exclude(kind__in=only).delete()
        Job.objects.filter(state=State.QUEUED).update(not_before="2000-01-01T00:00Z")
        if not runner.run_next():
            return
    raise AssertionError("the queue never empties")


def run_due_jobs():
    """Unlike `run_jobs`, it leaves those that wait for a pause in editing."""
    for _ in range(MOST_JOB_STEPS):
        if not runner.run_next():
            return
    raise AssertionError("the queue never empties")


def confirm(upload, decision):
    """A file of sales, as its preview stands now."""
    upload.refresh_from_db()
    flow.confirm(upload, {"decision": asdict(decision), "seen": stored_state(upload)})


def import_lines(shop, lines, *, add=False, forecast=False):
    """They replace what is stored. With `add`, they are from a second till, which sells on no other day."""
    upload = flow.receive(shop, None, "sales.csv", io.BytesIO(till_file(lines)))
    run_jobs(only=[flow.READ_JOB])
    upload.refresh_from_db()
    assert upload.state == UploadState.READY, upload.preview
    first_till = shop.sources.first()
    ends = [str(upload.first_day), str(upload.last_day)]
    replacing = Decision(first_till and first_till.pk, replaces_conflicts=True, replaced_partial_days=ends)
    confirm(upload, Decision(new_source_name="Kasir 2") if add else replacing)
    assert runner.run_next()
    if add:
        always = coverage.Gap(date(2000, 1, 1), shop.today(), shop.sources.get(name="Kasir 2"))
        coverage.answer(shop.outlet, always, sold_nothing=True)
    run_jobs(only=None if forecast else [flow.IMPORT_JOB])
    assert not shop.jobs.filter(state=State.FAILED).exists()
    upload.refresh_from_db()
    shop.refresh_from_db()
    return upload


@built_once
def start_with_lines(shop, lines, *, forecast=False):
    """For a fixture: as `import_lines`, but the work is done only for the first test that needs it."""
    import_lines(shop, lines, forecast=forecast)


def with_steady_forecast(shop, **options):
    """Ten weeks of STEADY up to yesterday, and their forecast."""
    start_with_lines(shop, steady_lines(shop.today() - timedelta(days=1), **options), forecast=True)
    return shop


def csv_rows(response, delimiter=","):
    text = b"".join(response.streaming_content).decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))


def admin_of(shop):
    return Actor(client_for(shop, Role.ADMIN).user, Role.ADMIN)


def undo(upload):
    flow.undo(upload, admin_of(upload.shop))
