"""All of a shop's data as plain values, to compare before and after an action."""

from functools import cache

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connection

from funanmart.operations.shop_tables import path_to_shop

# Work in progress, and what workers derive from the records.
DERIVED = {
    "accuracy.evaluation",
    "forecasts.run",
    "forecasts.series",
    "jobs.job",
    "jobs.jobdata",
    "restock.storedposition",
}
# These only tell that a forecast or a list has to be worked out again.
COUNTERS = {"shops.shop": "data_version", "shops.outlet": "version"}


def snapshot(shop, without=(), with_derived=False):
    """By the model's label, each row by its id. A new model joins by its key to a shop.

    `without` takes labels, such as "sales.upload". Use `differences` to see what an action changed.
    """
    left_out = {*without} if with_derived else {*without, *DERIVED}
    tables = {}
    for model in _models_of_shops():
        label = model._meta.label_lower
        if label not in left_out:
            tables[label] = {row[model._meta.pk.attname]: _plain(label, row) for row in _rows(model, shop)}
    return tables


def differences(before, after):
    """By label and id: "added", "removed", or each changed field with its two values."""
    found = {}
    for label, old_rows in before.items():
        new_rows = after[label]
        for pk in old_rows.keys() | new_rows.keys():
            old, new = old_rows.get(pk), new_rows.get(pk)
            if old is None:
                found[label, pk] = "added"
            elif new is None:
                found[label, pk] = "removed"
            elif old != new:
                found[label, pk] = {name: (old[name], new[name]) for name in old if old[name] != new[name]}
    return found


@cache
def _models_of_shops():
    return [model for model in apps.get_models() if path_to_shop(model)]


def _rows(model, shop):
    """As `values()` gives them."""
    compiler, sql = _query_for(model)
    with connection.cursor() as cursor:
        cursor.execute(sql, [shop.pk])
        stored = cursor.fetchall()
    if not stored:
        return []
    names = compiler.query.values_select
    return [dict(zip(names, row, strict=True)) for row in compiler.results_iter([stored])]


@cache
def _query_for(model):
    """Its one parameter is a shop's id. Django takes far longer to write a query than to run it."""
    rows = model._base_manager.filter(**{path_to_shop(model): 0}).values()
    compiler = rows.query.get_compiler(DEFAULT_DB_ALIAS)
    sql, _parameters = compiler.as_sql()
    return compiler, sql


def _plain(label, row):
    row.pop(COUNTERS.get(label), None)
    return {name: bytes(value) if isinstance(value, memoryview) else value for name, value in row.items()}
