"""Uploading through the pages."""

from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.sales import importing, ledger
from tests.support.shops import run_jobs, url


def work():
    run_jobs(only=[importing.READ_JOB, importing.IMPORT_JOB])


def send(owner, shop, content, name="sales.csv"):
    owner.post(url("sales:uploads", shop), {"file": SimpleUploadedFile(name, content)})
    work()
    return shop.uploads.first()


def post(owner, route, upload, **data):
    owner.post(url(route, upload.shop, upload.pk), data)
    work()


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
