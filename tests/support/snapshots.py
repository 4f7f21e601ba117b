"""All of a shop's data as plain values, to compare before and after an action."""

from django.apps import apps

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
    for model in apps.get_models():
        label, path = model._meta.label_lower, path_to_shop(model)
        if path and label not in left_out:
            rows = model._base_manager.filter(**{path: shop.pk}).values()
            tables[label] = {row[model._meta.pk.attname]: _plain(label, row) for row in rows}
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


def _plain(label, row):
    row.pop(COUNTERS.get(label), None)
    return {name: bytes(value) if isinstance(value, memoryview) else value for name, value in row.items()}
