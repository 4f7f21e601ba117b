"""The database and the backup of every release, in today's code and in a later release."""

import gzip
import shutil
import sqlite3
import subprocess
import zipfile
from contextlib import closing
from io import BytesIO
from pathlib import Path

import psycopg
import pytest

from benchmarks.visitor import Visitor
from funanmart.operations import schema
from tests.support.everything import DAYS
from tests.support.installations import run
from tests.support.server import FUNANMART, ROOT, Server, clean_environment
from tests.support.services import postgres_database

pytestmark = pytest.mark.slow

RELEASES = sorted(Path(__file__).with_name("releases").iterdir())
DATABASE = "funanmart.sqlite3"
UNITS = 16 * DAYS

MOVED = {
    **{
        f"restock_{name}": f"purchasing_{name}"
        for name in ("ordersettings", "supplier", "productterms", "order", "orderline")
    },
    "restock_delivery": "purchasing_deliveryline",
    "purchasing_delivery": "purchasing_deliveryline",
    "restock_stockcount": "stock_movement",
    "sales_shortage": "stock_shortage",
}

LATER_MIGRATION = """
from django.db import migrations
from django.db.models.functions import Upper

def shout(apps, schema_editor):
    apps.get_model("catalog", "Product").objects.update(name_at_till=Upper("name_at_till"))

class Migration(migrations.Migration):
    dependencies = [("catalog", {last!r})]
    operations = [migrations.RenameField("product", "till_name", "name_at_till"), migrations.RunPython(shout)]
"""
SHOUTED = "SELECT name_at_till FROM catalog_product WHERE id <= 3 ORDER BY id"


@pytest.fixture
def later_release(tmp_path):
    """The environment of a release that has renamed a column and rewritten its values."""
    code = tmp_path / "later"
    shutil.copytree(ROOT / "funanmart/catalog/migrations", code / "later_catalog")
    last = max(name for app, name in schema.known() if app == "catalog")
    (code / "later_catalog/9999_later.py").write_text(LATER_MIGRATION.format(last=last))
    (code / "later_settings.py").write_text(
        "from funanmart.settings import *\nMIGRATION_MODULES = {'catalog': 'later_catalog'}"
    )
    return {"DJANGO_SETTINGS_MODULE": "later_settings", "PYTHONPATH": f"{code}:{ROOT}"}


def unpack(release, folder):
    folder.mkdir()
    (folder / DATABASE).write_bytes(gzip.decompress((release / f"{DATABASE}.gz").read_bytes()))
    return folder


def column(folder, query):
    with closing(sqlite3.connect(folder / DATABASE)) as connection:
        return [value for (value,) in connection.execute(query)]


def row_counts(folder):
    tables = column(folder, "SELECT name FROM sqlite_master WHERE type = 'table'")
    return {table: column(folder, f"SELECT count(*) FROM {table}")[0] for table in tables}


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_releases_database_is_migrated_with_everything_in_it_and_then_backed_up_daily(release, tmp_path):
    folder = unpack(release, tmp_path / "data")
    before = row_counts(folder)

    assert run(["manage", "migrate"], FUNANMART_DATA_DIR=str(folder)).returncode == 0

    after = row_counts(folder)
    assert [table for table, count in before.items() if after[MOVED.get(table, table)] < count] == []
    with Server(tmp_path) as server:
        owner = Visitor(server.url)
        owner.sign_in()
        # It reads every column of every table, so it also fails if a released migration was edited.
        files = zipfile.ZipFile(BytesIO(owner.get("/shops/1/settings/data/download/").content))
        sales = files.read("sales.csv").decode().splitlines()[1:]
        assert sum(float(line.split(",")[4]) for line in sales) == UNITS
        assert owner.table("/shops/1/forecasts/download/")[0]["forecast"] == "16"
        for page in ("", "forecasts/", "sales/", "calendar/", "accuracy/"):
            assert "Toko Maju" in owner.get(f"/shops/1/{page}").text

        owner.wait_for("/shops/1/settings/", lambda page: "a trial restore of it worked" in page)
        (daily,) = (folder / "daily-backups").glob("*.zip")
        assert (
            len(zipfile.ZipFile(daily).read("catalog.product.jsonl").splitlines())
            == before["catalog_product"]
        )


def test_serve_takes_a_backup_before_it_migrates_and_the_older_release_can_restore_it(
    tmp_path, later_release, new_site
):
    folder = unpack(RELEASES[-1], tmp_path / "data")

    with Server(tmp_path, **later_release):
        assert column(folder, SHOUTED) == ["BERAS", "MINYAK", "TEH"]

    refused = run(["serve", "--port", "0", "--data-dir", folder])
    assert (
        refused.stderr == "funanmart: the database was written by a newer FunanMart; install that version\n"
    )
    (kept,) = (folder / "backups").iterdir()
    back = new_site() / "data"
    assert run(["restore", kept, "--data-dir", back]).returncode == 0
    assert column(back, "SELECT till_name FROM catalog_product ORDER BY id") == ["Beras", "Minyak", "Teh", ""]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_backup_from_one_machine_is_piped_into_a_later_release_on_a_server(
    release, tmp_path, later_release
):
    with postgres_database() as url, (release / "backup.zip").open("rb") as piped:
        environment = clean_environment(DATABASE_URL=url, FUNANMART_DATA_DIR=str(tmp_path), **later_release)
        subprocess.run([*FUNANMART, "restore", "-"], stdin=piped, env=environment, cwd=ROOT, check=True)

        with psycopg.connect(url) as server:
            assert server.execute(SHOUTED).fetchall() == [("BERAS",), ("MINYAK",), ("TEH",)]
            assert server.execute("SELECT sum(total_units) FROM sales_salesday").fetchone() == (UNITS,)
            next_id = server.execute("SELECT nextval('catalog_product_id_seq')").fetchone()
            assert next_id == (len(zipfile.ZipFile(piped).read("catalog.product.jsonl").splitlines()) + 1,)


def test_a_damaged_database_is_named_and_moved_aside_by_a_restore(tmp_path):
    folder = unpack(RELEASES[-1], tmp_path / "data")
    saved = subprocess.check_output(
        [*FUNANMART, "backup", "-", "--data-dir", folder], env=clean_environment(), cwd=ROOT
    )
    (tmp_path / "backup.zip").write_bytes(saved)
    (folder / DATABASE).write_bytes(b"wreckage" * 1000)

    (complaint,) = run(["serve", "--port", "0", "--data-dir", folder]).stderr.splitlines()
    done = run(["restore", tmp_path / "backup.zip", "--replace", "--data-dir", folder])

    assert complaint == f"funanmart: cannot use the database at {folder / DATABASE}: file is not a database"
    assert done.returncode == 0, done.stderr
    assert column(folder, "SELECT sum(total_units) FROM sales_salesday") == [UNITS]
    assert next(folder.glob(f"damaged-*/{DATABASE}")).read_bytes() == b"wreckage" * 1000
