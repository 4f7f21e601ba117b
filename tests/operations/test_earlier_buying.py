"""What each release stored about buying: a count of 12.5 of rice, and then a delivery of 50 at 9,500.125."""

import gzip
import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.server import FUNANMART, ROOT, clean_environment

pytestmark = pytest.mark.slow

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())

# Runs in a process of its own, on the day on which the fixture was made.
LOOK = """
import csv, io, json, sys
from funanmart.startup import start_django
start_django()
from django.test import Client
from funanmart.operations import starting
from funanmart.purchasing import bills
from funanmart.shops.models import Shop, User

client, shop = Client(SERVER_NAME="localhost"), Shop.objects.get()
made_on = shop.movements.first().day
Shop.today = lambda shop: made_on
starting.prepare_pages()
client.force_login(User.objects.first(), "django.contrib.auth.backends.ModelBackend")
text = b"".join(client.get("/shops/1/restock/download/")).decode("utf-8-sig")
stock = {row["code"]: row["stock"] for row in csv.DictReader(io.StringIO(text))}
seen = {
    "stock": float(stock["B01"]),
    "cost": shop.product_terms.get().unit_cost,
    "lines": list(shop.order_lines.values_list("quantity", "received", "pack_size", "unit_cost")),
    "bills": [[bill.amount, bill.is_open] for bill in bills.account(shop, [shop.outlet]).bills],
}
json.dump(seen, sys.stdout, default=float)
"""


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize("from_backup", [False, True], ids=["database", "backup"])
def test_stock_cost_and_order_are_the_same_and_the_delivery_is_paid(release, from_backup, tmp_path):
    environment = clean_environment(FUNANMART_DATA_DIR=str(tmp_path))
    if from_backup:
        upgrade = ["restore", release / "backup.zip"]
    else:
        database = gzip.decompress((release / "funanmart.sqlite3.gz").read_bytes())
        (tmp_path / "funanmart.sqlite3").write_bytes(database)
        upgrade = ["manage", "migrate"]
    subprocess.run([*FUNANMART, *upgrade], env=environment, cwd=ROOT, check=True)

    seen = json.loads(subprocess.check_output([sys.executable, "-c", LOOK], env=environment, cwd=ROOT))

    assert seen == {
        "stock": 62.5,
        "cost": 9500.125,
        "lines": [[50, 50, 5, 9500.125]],
        "bills": [[475_006, False]],  # a bill is in whole rupiah
    }
