"""Writes this version's database and backup into `releases/`. Run it once for each release:

python -m tests.operations.make_fixture
"""

import gzip
import os
import tempfile
import tomllib
from pathlib import Path

from funanmart.startup import start_django

HERE = Path(__file__).parent


def main(data_dir):
    os.environ.update(FUNANMART_DATA_DIR=data_dir, DATABASE_URL="", REDIS_URL="")
    start_django()
    from django.db import connection

    from funanmart.operations import backup, schema, shop_tables
    from tests.support.everything import fill_every_table

    schema.migrate()
    shop = fill_every_table()
    empty = [model._meta.label for model in shop_tables.models() if not model.objects.exists()]
    assert not empty, f"fill_every_table leaves these empty: {empty}"

    version = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())["project"]["version"]
    folder = HERE / "releases" / version
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "backup.zip").open("wb") as file:
        backup.write(file)
    headers = (" ".join([name, *header]) for name, header, _ in shop_tables.tables(shop))
    (folder / "download-headers.txt").write_text("".join(f"{line}\n" for line in headers))
    connection.cursor().execute("VACUUM")
    (folder / "funanmart.sqlite3.gz").write_bytes(gzip.compress(connection.connection.serialize()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
