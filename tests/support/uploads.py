"""Uploading through the pages."""

from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.jobs.models import State
from funanmart.sales import ledger
from funanmart.uploads import flow
from funanmart.uploads.sales_files.comparison import stored_state
from funanmart.wording import Message
from tests.support.shops import run_jobs, url


def work():
    run_jobs(only=[flow.READ_JOB, flow.IMPORT_JOB])


def send(owner, shop, content, name="sales.csv"):
    owner.post(url("uploads:list", shop), {"file": SimpleUploadedFile(name, content)})
    work()
    return shop.uploads.first()


def post(owner, route, upload, **data):
    owner.post(url(route, upload.shop, upload.pk), data)
    work()


def accept(client, upload, **choices):
    """Press Import on its preview, with these choices over those that the page starts with."""
    upload.refresh_from_db()
    seen = stored_state(upload) if upload.holds_sales else ""
    post(client, "uploads:confirm", upload, **{"seen": seen, **choices})
    upload.refresh_from_db()


def page_of(owner, upload):
    return " ".join(owner.get(upload.get_absolute_url()).text.split())


def stored(shop):
    """Units by code and day of the month."""
    if not (period := ledger.period(shop)):
        return {}
    products = list(shop.products.all())
    table = ledger.read(shop, [product.pk for product in products], *period)
    return {
        (product.code, (period[0] + timedelta(days=day)).day): units
        for product, row in zip(products, table.units, strict=True)
        for day, units in enumerate(row)
        if units
    }


def import_list(client, shop, content, **choices):
    """Sent, and confirmed if it raises no question."""
    upload = send(client, shop, content.encode() if isinstance(content, str) else content, "list")
    post(client, "uploads:confirm", upload, **choices)
    assert not shop.jobs.filter(state=State.FAILED).exists()
    upload.refresh_from_db()
    return upload


def problems(upload):
    return [(line, str(Message.from_json(reason))) for line, reason, *_ in upload.left_out_rows]
