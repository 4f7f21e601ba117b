"""The sample shop as the first release stored it, in today's code.

Besides the sample's own counts and orders it has: merges of counted and uncounted products, a merge
taken back, counts before and after deliveries on one day, part-received orders, drafts, a second till,
an undone upload, a closure and a weekly day off. `shown.json.gz` is what that release's pages gave.
"""

import csv
import gzip
import hashlib
import io
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.server import FUNANMART, ROOT, clean_environment
from tests.support.services import postgres_database

pytestmark = pytest.mark.slow

SAMPLE = Path(__file__).with_name("releases") / "0.1.0" / "sample"
SHOWN = json.loads(gzip.decompress((SAMPLE / "shown.json.gz").read_bytes()))

# Runs in a process of its own, on the day on which the fixture was made. It starts as `serve` does.
LOOK = """
import datetime, json, sys
from funanmart.startup import start_django
start_django()
from django.test import Client
from funanmart.operations import starting
from funanmart.purchasing import deliveries, drafts
from funanmart.restock import counting
from funanmart.shops.models import Shop, User

shown = json.load(sys.stdin)
Shop.today = lambda shop: datetime.date.fromisoformat(shown["today"])
starting.prepare_pages()
client, shop = Client(SERVER_NAME="localhost"), Shop.objects.get()
client.force_login(User.objects.get(), "django.contrib.auth.backends.ModelBackend")
get = lambda path: b"".join(client.get(f"/shops/1/{path}/download/")).decode("utf-8-sig")
seen = {
    "restock": get("restock"),
    "forecast": get("forecasts"),
    "orders": {pk: get(f"orders/{pk}") for pk in shown["orders"]},
    "statuses": [client.get(address, follow=True).status_code for address in shown["addresses"]],
    "closed": [shop.closures.get().name, shop.outlet.closed_weekdays, shop.shortages.count()],
    "sources": list(shop.uploads.order_by("pk").values_list("source__number", flat=True)),
}
order = shop.orders.filter(state="sent", times_received=3).first()
deliveries.take_back(shop, [line.movement_id for line in order.deliveries.get(number=3).lines.all()], None)
order.refresh_from_db()
seen["deliveries"] = order.times_received
counting.record(shop.outlet, {shop.products.first().pk: 1})
drafts.start(shop.outlet, shop.suppliers.create(name="Baru"))
seen["new_product"] = shop.products.create(code="new").pk
json.dump(seen, sys.stdout)
"""


def by_code(text):
    return {row["code"]: row for row in csv.DictReader(io.StringIO(text))}


def assert_as_released(environment):
    done = subprocess.run(
        [sys.executable, "-c", LOOK],
        input=json.dumps(SHOWN),
        env=environment,
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)

    before, after = by_code(SHOWN["restock"]), by_code(seen["restock"])
    same = ("stock", "on_order", "supplier", "expected_demand")
    assert {code: [row[name] for name in same] for code, row in after.items()} == {
        code: [row[name] for name in same] for code, row in before.items()
    }
    assert seen["orders"] == SHOWN["orders"]
    assert hashlib.sha256(seen["forecast"].encode()).hexdigest() == SHOWN["forecast_sha256"]
    assert set(seen["statuses"]) == {200}
    assert (seen["closed"], seen["sources"], seen["deliveries"]) == (["Libur", [6], 1], [1, 2, None], 2)
    assert seen["new_product"] == 957  # 956 went with the undone upload, and old runs may name it


def test_its_data_folder(tmp_path):
    (tmp_path / "funanmart.sqlite3").write_bytes(
        gzip.decompress((SAMPLE / "funanmart.sqlite3.gz").read_bytes())
    )

    assert_as_released(clean_environment(FUNANMART_DATA_DIR=str(tmp_path)))


def test_its_backup_on_sqlite(tmp_path):
    environment = clean_environment(FUNANMART_DATA_DIR=str(tmp_path))
    subprocess.run([*FUNANMART, "restore", SAMPLE / "backup.zip"], env=environment, cwd=ROOT, check=True)

    assert_as_released(environment)


@pytest.mark.parametrize("in_place", [False, True], ids=["restored", "upgraded in place"])
def test_its_backup_on_postgresql(tmp_path, in_place):
    as_released = (
        "from funanmart.startup import start_django; start_django(); import sys, pathlib;"
        "from funanmart.operations import archive, schema; old = archive.Archive(pathlib.Path(sys.argv[1]));"
        "schema.migrate_to(old.migrations); old.load()"
    )
    command = [sys.executable, "-c", as_released] if in_place else [*FUNANMART, "restore"]
    with postgres_database() as url:
        environment = clean_environment(DATABASE_URL=url, FUNANMART_DATA_DIR=str(tmp_path))
        subprocess.run([*command, SAMPLE / "backup.zip"], env=environment, cwd=ROOT, check=True)

        assert_as_released(environment)
