"""Fills the data folder in FUNANMART_DATA_DIR for test_interface.py, and prints the pages to visit."""

import io
import json

from funanmart.startup import start_django

# Has no place to break, as tills often export them.
LONG_NAME = "BERAS_PANDAN_WANGI_PREMIUM_CAP_BUNGA_MELATI_KEMASAN_KARUNG_25KG"


def main():
    start_django()
    from django.urls import reverse
    from django.utils import timezone

    from funanmart.accuracy import replay
    from funanmart.jobs import queue
    from funanmart.jobs.changes import mark_changed
    from funanmart.operations import backup, daily_backups, schema
    from funanmart.purchasing import drafts
    from funanmart.shops.founding import found_shop
    from funanmart.shops.models import Shop, User
    from funanmart.uploads import flow
    from tests.access.routes import ids_in, pages
    from tests.support.everything import await_a_delivery, fill_every_table
    from tests.support.shops import run_jobs

    schema.migrate()
    shop = fill_every_table()
    await_a_delivery(shop)
    draft = drafts.start(shop.outlet, shop.suppliers.get())
    drafts.set_quantity(draft, shop.products.get(code="B01"), 25)
    for rows in (shop.products.filter(code="B01"), shop.suppliers, shop.events):
        rows.update(name=LONG_NAME)
    shop.categories.filter(name="Sembako").update(name=LONG_NAME)
    for content in (f"Kode;Stok;Pemasok\nB01;5;{LONG_NAME}\nX;1;", "Kode;Satuan;Stok\nB01;DUS;5"):
        flow.receive(shop, None, "list.csv", io.BytesIO(content.encode()))
    shop.uploads.update(file_name=LONG_NAME)
    mark_changed(shop)
    queue.enqueue(shop, "comparison", {"origins": 1})
    # Or the Accuracy page starts these two, and reloads itself.
    queue.enqueue(shop, "track-record")
    queue.enqueue(shop, "replay", replay.design(shop))
    run_jobs()
    empty = found_shop(
        Shop(name=LONG_NAME, country="ID", currency="IDR", time_zone="UTC"), User.objects.get(username="sari")
    )

    # Or `serve` takes today's, and spends seconds on a trial restore of it.
    daily_backups.folder().mkdir()
    backup.save(daily_backups.folder() / timezone.now().strftime(daily_backups.NAME))

    previews = [upload.get_absolute_url() for upload in shop.uploads.all()[:3]]
    others = [draft.get_absolute_url(), *previews, empty.get_absolute_url(), reverse("login")]
    fragments = [reverse(route, args=[shop.pk]) for route in ("restock:today", "jobs:panel")]
    print(json.dumps([address for address in [*pages(ids_in(shop)), *others] if address not in fragments]))


if __name__ == "__main__":
    main()
