"""Uploads and a merge that release 0.2.0 made, undone and redone in today's code.

That release wrote `history/backup.zip` through its API, after these steps. Numbers are the uploads' ids.

1. Sales of rice (10 a day), old (5) and bread (2) for 13 days, in the category Pokok.
2. Sales for 8 days, of which 3 replace the last of those: "Rice 5 kg" (11 a day) and tea (3) in Minuman.
3. A list: rice costs 9,000 and has 50 in stock. It adds soap, and the supplier Timur for both.
4. A list: rice costs 9,500. Then a person gives rice a barcode and a price, and merges old into bread.
5. Sales of salt, 1 a day for 2 days. Undone.
6. A list: bread costs 700 and has 9 in stock. Undone.
"""

import json
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from tests.support.server import FUNANMART, ROOT, clean_environment
from tests.support.services import postgres_database

pytestmark = pytest.mark.slow

BACKUP = Path(__file__).with_name("releases") / "0.2.0" / "history" / "backup.zip"

# Prints the shop after each step.
ACT = """
import json, sys
from funanmart.startup import start_django
start_django()
from funanmart.catalog import editing
from funanmart.operations import daily
from funanmart.sales import ledger
from funanmart.shops.access import Actor
from funanmart.shops.models import Shop
from funanmart.uploads import flow

shop, seen = Shop.objects.get(), {}
actor = Actor.from_membership(shop.memberships.get())
daily.run()
for step in sys.argv[1:]:
    action, subject = step.split()
    if action == "unmerge":
        editing.unmerge(shop, shop.products.get(code=subject).pk)
    else:
        getattr(flow, action)(shop.uploads.get(pk=subject), actor)
    columns = ("code", "name", "barcodes", "merged_into__code", "terms__unit_cost", "terms__price")
    counts = shop.movements.standing().exclude(quantity=None)
    seen[step] = {
        "products": {code: values for code, *values in shop.products.values_list(*columns)},
        "units": sum(day.units.sum() for day in ledger.in_force(shop)),
        "counts": dict(counts.values_list("product__code", "quantity")),
        "others": sorted(row.name for row in [*shop.suppliers.all(), *shop.categories.all()]),
    }
json.dump(seen, sys.stdout, default=float)
"""


@pytest.mark.parametrize(
    "database", [lambda: nullcontext(""), postgres_database], ids=["SQLite", "PostgreSQL"]
)
def test_they_are_undone_oldest_first_and_redone(tmp_path, database):
    steps = ["undo 3", "undo 4", "undo 2", "unmerge old", "redo 5", "redo 6", "redo 2", "redo 3"]
    with database() as url:
        environment = clean_environment(DATABASE_URL=url, FUNANMART_DATA_DIR=str(tmp_path))
        subprocess.run([*FUNANMART, "restore", BACKUP], env=environment, cwd=ROOT, check=True)
        seen = json.loads(
            subprocess.check_output([sys.executable, "-c", ACT, *steps], env=environment, cwd=ROOT)
        )

    assert seen["undo 3"]["products"]["rice"] == ["Rice 5 kg", ["8991001"], None, 9500, 12_000]
    assert (seen["undo 3"]["counts"], seen["undo 3"]["others"]) == ({}, ["Minuman", "Pokok"])
    assert seen["undo 2"] == {
        "products": {
            "rice": ["Rice", ["8991001"], None, None, 12_000],
            "old": ["Old", [], "bread", None, None],
            "bread": ["Bread", [], None, None, None],
        },
        "units": 13 * 17,
        "counts": {},
        "others": ["Pokok"],
    }
    assert seen["unmerge old"]["products"]["old"] == ["Old", [], None, None, None]
    assert seen["redo 5"]["units"] == 13 * 17 + 2
    assert (seen["redo 6"]["products"]["bread"][3], seen["redo 6"]["counts"]) == (700, {"bread": 9})
    assert seen["redo 2"]["units"] == 10 * 17 + 8 * 14 + 2
    assert seen["redo 3"]["counts"] == {"bread": 9, "rice": 50, "soap": 7}
    assert seen["redo 3"]["products"]["rice"][3] == 9000
