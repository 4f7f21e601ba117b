"""Importing and forecasting once for all the tests that start from the same shop."""

from datetime import datetime
from functools import wraps

from django.apps import apps
from django.db import connection, transaction

from tests.support import clock

# Each test has its own people, with other names and secrets. Only their ids matter to a shop's data.
PEOPLE = {"shops.user", "shops.apitoken"}

_results = {}


def built_once(build):
    """For a function that takes a shop, fills it through the product, and returns nothing.

    The first call runs it. A later call with the same arguments, on the same day and the same data, copies
    the rows that the first one left. PostgreSQL gives each test new ids, so there it runs every time.
    """

    @wraps(build)
    def build_or_copy(shop, *arguments, **options):
        before = _all_rows()
        key = (build, repr((arguments, options)), clock.today(), _without_times(before))
        if key in _results:
            _write(_results[key])
        else:
            build(shop, *arguments, **options)
            _results[key] = {model: rows for model, rows in _all_rows().items() if rows != before[model]}
        getattr(shop, "stored", shop).refresh_from_db()

    return build_or_copy


def _all_rows():
    tables = {}
    with connection.cursor() as cursor:
        for model in apps.get_models():
            if model.__module__.startswith("funanmart."):
                columns = "id" if model._meta.label_lower in PEOPLE else "*"
                cursor.execute(f"SELECT {columns} FROM {model._meta.db_table} ORDER BY 1")
                tables[model] = cursor.fetchall()
    return tables


def _without_times(tables):
    cells = (cell for rows in tables.values() for row in [*rows, ("end of table",)] for cell in row)
    return repr([cell for cell in cells if not isinstance(cell, datetime)])


@transaction.atomic
def _write(tables):
    with connection.cursor() as cursor:
        for model, rows in tables.items():
            cursor.execute(f"DELETE FROM {model._meta.db_table}")
            if rows:
                cells = ", ".join(["%s"] * len(rows[0]))
                cursor.executemany(f"INSERT INTO {model._meta.db_table} VALUES ({cells})", rows)
