"""The tables whose changes are logged, each as rows of plain values. `change_log.py` says why."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import Field, Model, QuerySet

from funanmart import database
from funanmart.catalog.models import Category, Part, Product
from funanmart.shops.models import Shop

Values = dict[str, Any]  # by field name


class Subject(NamedTuple):
    """One row of a logged table."""

    table: str
    id: int
    qualifier_id: int | None = None  # the outlet of an outlet's own terms, or the supplier of an offer


class Table(ABC):
    name: str
    blank: Values | None = None  # stands for a row that is not stored. None: such a row does not exist

    def row(self, pk: int, qualifier_id: int | None = None) -> Subject:
        return Subject(self.name, pk, qualifier_id)

    @abstractmethod
    def load(self, shop: Shop, ids: Collection[int] | None) -> dict[Subject, Values]:
        """The stored rows with these ids, or with None all of the shop's."""

    @abstractmethod
    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        """Write these fields of these rows."""

    def decode(self, values: Values) -> Values:
        """From JSON, in which money and dates are text."""
        return values

    def label(self, field: str) -> str:
        return field

    def in_use(self, subject: Subject, values: Values) -> Iterator[Subject]:
        """The products, categories and suppliers that somebody who sets these values has a use for."""
        yield subject


class ModelTable(Table):
    """A row for each row of a model."""

    KEYS: tuple[str, ...] = ("id", "shop_id", "product_id", "outlet_id")

    def __init__(self, name: str, model: type[Model]) -> None:
        self.name = name
        self.model = model

    @cached_property
    def fields(self) -> dict[str, "Field[Any, Any]"]:
        return {
            each.attname: each for each in self.model._meta.concrete_fields if each.attname not in self.KEYS
        }

    def load(self, shop: Shop, ids: Collection[int] | None) -> dict[Subject, Values]:
        stored = narrowed(self.model._base_manager.filter(shop=shop), "pk", ids)
        return {self.row(values.pop("pk")): values for values in stored.values("pk", *self.fields)}

    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        self.forget_deleted(rows.values(), fields)
        changed = [self.model(pk=subject.id, shop_id=shop.pk, **values) for subject, values in rows.items()]
        database.upsert(changed, sorted(fields))

    def decode(self, values: Values) -> Values:
        return {name: self.fields[name].to_python(value) for name, value in values.items()}

    def label(self, field: str) -> str:
        return str(self.fields[field].verbose_name)

    def forget_deleted(self, rows: Collection[Values], fields: set[str]) -> None:
        """An undo may bring back a category or a supplier that has been deleted since. Leave that empty."""
        for name in fields:
            target: Any = self.fields[name].related_model
            if target is None:
                continue
            wanted = {values[name] for values in rows} - {None}
            gone = wanted - existing_ids(target._base_manager.all(), wanted)
            for values in rows:
                if values[name] in gone:
                    values[name] = None


class ProductTable(ModelTable):
    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        if "code" in fields:
            _make_way_for_codes(shop, rows)
        super().save(shop, rows, fields)

    def in_use(self, subject: Subject, values: Values) -> Iterator[Subject]:
        yield subject
        if values.get("category_id"):
            yield CATEGORIES.row(values["category_id"])


def _make_way_for_codes(shop: Shop, rows: Mapping[Subject, Values]) -> None:
    """No two products may have one code, not even halfway through the writing.

    A product whose new code is one that another product keeps stays with the code that it has.
    """
    stored = {pk: (code, from_file) for pk, code, from_file in shop.products.values_list(*CODE_COLUMNS)}
    moving = {
        subject.id: values for subject, values in rows.items() if values["code"] != stored[subject.id][0]
    }
    while True:
        taken = {code for pk, (code, _) in stored.items() if pk not in moving}
        blocked = []
        for pk, values in moving.items():
            if values["code"] in taken:
                blocked.append(pk)
            taken.add(values["code"])
        if not blocked:
            break
        for pk in blocked:
            values = moving.pop(pk)
            values["code"], values["code_from_file"] = stored[pk]
    parked = [Product(pk=pk, shop_id=shop.pk, code=f"\n{pk}") for pk in moving]  # no real code has a newline
    database.upsert(parked, ["code"])


class RecipeTable(Table):
    """A row for each product that is made of others. Its "recipe" lists each part's id and quantity."""

    name = "recipe"
    blank = {"recipe": []}

    def load(self, shop: Shop, ids: Collection[int] | None) -> dict[Subject, Values]:
        rows: dict[Subject, Values] = {}
        stored = narrowed(shop.parts.order_by("pk"), "whole", ids)
        for whole, part, quantity in stored.values_list("whole", "product", "quantity"):
            rows.setdefault(self.row(whole), {"recipe": []})["recipe"].append([part, quantity])
        return rows

    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        for wholes in database.batches([subject.id for subject in rows]):
            shop.parts.filter(whole__in=wholes).delete()
        products = set(shop.products.values_list("pk", flat=True))
        parts = [
            Part(shop=shop, whole_id=subject.id, product_id=part, quantity=quantity)
            for subject, values in rows.items()
            for part, quantity in values["recipe"]
            if subject.id in products and part in products
        ]
        database.insert(parts)

    def in_use(self, subject: Subject, values: Values) -> Iterator[Subject]:
        yield PRODUCTS.row(subject.id)
        for part, _ in values["recipe"]:
            yield PRODUCTS.row(part)


def narrowed(rows: QuerySet[Any], field: str, ids: Collection[int] | None) -> QuerySet[Any]:
    """To these ids, if they are few. For many, reading all of the shop's rows is quicker."""
    is_few = ids is not None and len(ids) <= database.BATCH_SIZE
    return rows.filter(**{f"{field}__in": ids}) if is_few else rows


def existing_ids(rows: QuerySet[Any], ids: Collection[int]) -> set[int]:
    batches = (rows.filter(pk__in=batch) for batch in database.batches(list(ids)))
    return {pk for batch in batches for pk in batch.values_list("pk", flat=True)}


TABLES: dict[str, Table] = {}


def register(table: Table) -> Table:
    TABLES[table.name] = table
    return table


CODE_COLUMNS = ("pk", "code", "code_from_file")
PRODUCTS = register(ProductTable("product", Product))
CATEGORIES = register(ModelTable("category", Category))
RECIPES = register(RecipeTable())
