"""Every table's rows of one shop, for people to read. New models join by their keys to a shop."""

import json
import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from django.apps import apps
from django.db.models import BinaryField, Field, Model
from django.utils.text import slugify

from funanmart.operations import backup
from funanmart.operations.released_tables import BY_MODEL, ReleasedTable
from funanmart.operations.schema import Table
from funanmart.shops.models import Shop

LEFT_OUT = {
    "shops.user": "belongs to no one shop; the names are in the memberships",
    "shops.user_groups": "for the server's operator",
    "shops.user_user_permissions": "for the server's operator",
    "shops.invitation": "short-lived links",
    "shops.passwordreset": "short-lived links",
    "shops.apitoken": "belongs to a member, and is of no use without its secret",
    "connections.secret": "opens the account at a till",
    "connections.watchedfolder": "for the server's operator",
    "once.usedkey": "tells a repeated request from a new one, for a few days",
    "operations.round": "belongs to no shop",
    "jobs.workerpulse": "belongs to no shop",
    "jobs.job": "work in progress",
    "jobs.jobdata": "work in progress",
    "restock.storedposition": "work in progress",
    "sales.heldchunk": "work in progress",
    "sales.salesday": "packed; written out as the sales files",
    "forecasts.series": "packed; the current run is written out as the forecast",
}
SECRET = re.compile(r"password|token|secret|digest|hash|(^|_)key$")
# Working notes, far too long for a spreadsheet's cell. An upload's own page shows them.
COLUMNS_LEFT_OUT = {
    "sales.upload": {
        "preview",
        "left_out_rows",
        "job",
        "fingerprint",
        "source_name",
        "unit_answers",
        "places",
    },
    **{label: {"is_leftover"} for label in ("catalog.category", "catalog.product", "purchasing.supplier")},
    "catalog.cause": {"step"},
    "stock.movement": {"moment"},
}
NAMING_FIELDS = ("code", "name", "username")
ROWS_PER_FETCH = 500


def models() -> list[Table]:
    ours = (config for config in apps.get_app_configs() if config.name.startswith("funanmart."))
    every = (model for config in ours for model in config.get_models(include_auto_created=True))
    return [model for model in every if model._meta.label_lower not in LEFT_OUT and not model._meta.proxy]


def path_to_shop(model: Table) -> str | None:
    """The shortest lookup through keys that every row has."""
    pending: list[tuple[Table, list[str]]] = [(model, [])]
    for reached, path in pending:
        if reached is Shop:
            return "__".join([*path, "pk"])
        for field in reached._meta.concrete_fields:
            target = _target(field)
            if target and not field.null and all(target is not seen for seen, _ in pending):
                pending.append((target, [*path, field.name]))
    return None


def tables(shop: Shop) -> Iterator[tuple[str, list[str], Iterator[list[object]]]]:
    """Each file's name, header and rows."""
    for model in models():
        released = BY_MODEL.get(model._meta.label_lower)
        if released:
            yield released.name, *_table(shop, model, released)
        if released is None or released.is_extract:
            name = f"{model._meta.app_label}/{slugify(model._meta.verbose_name_raw)}"
            yield name, *_table(shop, model, ReleasedTable(name))


def _table(shop: Shop, model: Table, released: ReleasedTable) -> tuple[list[str], Iterator[list[object]]]:
    header, lookups = zip(*_columns(model, released), strict=True)
    labels = {f.attname: dict(f.flatchoices) for f in model._meta.concrete_fields if f.choices}
    rows = backup.kept_rows(model).filter(released.rows, **{f"{path_to_shop(model)}": shop.pk})

    def cell(heading: str, value: Any) -> object:
        if isinstance(value, datetime):
            return f"{value.astimezone(shop.zone):%Y-%m-%d %H:%M:%S}"
        if isinstance(value, dict | list):
            return json.dumps(value, ensure_ascii=False)
        return str(labels[heading].get(value, value)) if heading in labels and value is not None else value

    return list(header), (
        list(map(cell, header, row)) for row in rows.values_list(*lookups).iterator(ROWS_PER_FETCH)
    )


def _columns(model: Table, released: ReleasedTable) -> list[tuple[str, Any]]:
    """Headings with what to look up: those that were released, in their order, and then the others."""
    others = [(lookup.replace("__", "_"), lookup) for lookup in _lookups(model)]
    first: list[tuple[str, Any]] = []
    for heading in released.columns.split():
        if heading in released.computed:
            first.append((heading, released.computed[heading]))
        else:
            first.append(others.pop([name for name, _ in others].index(heading)))
    return first if released.is_extract else first + others


def _lookups(model: Table) -> Iterator[str]:
    """The columns. Next to the id of another row stand its code and its name."""
    hidden = COLUMNS_LEFT_OUT.get(model._meta.label_lower, set())
    for field in model._meta.concrete_fields:
        target = _target(field)
        if (
            target is Shop
            or isinstance(field, BinaryField)
            or field.name in hidden
            or SECRET.search(field.name)
        ):
            continue
        yield field.attname
        if target:
            its_fields = {other.name for other in target._meta.concrete_fields}
            yield from (f"{field.name}__{name}" for name in NAMING_FIELDS if name in its_fields)


def _target(field: "Field[Any, Any]") -> type[Model] | None:
    return field.related_model if isinstance(field.related_model, type) else None
