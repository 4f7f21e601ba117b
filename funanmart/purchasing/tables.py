"""Suppliers and terms, as tables of the change log."""

from collections.abc import Collection, Iterator, Mapping

from funanmart import database
from funanmart.catalog.tables import PRODUCTS, ModelTable, Subject, Values, existing_ids, narrowed, register
from funanmart.purchasing.models import OutletTerms, ProductTerms, Supplier
from funanmart.shops.models import Shop


class TermsTable(ModelTable):
    """A row's id is its product's. A row whose fields are all empty is not stored."""

    def __init__(self, name: str, model: type[ProductTerms | OutletTerms]) -> None:
        super().__init__(name, model)
        self.blank = dict.fromkeys(self.fields)

    def in_use(self, subject: Subject, values: Values) -> Iterator[Subject]:
        yield PRODUCTS.row(subject.id)
        if values.get("supplier_id"):
            yield SUPPLIERS.row(values["supplier_id"])

    def worth_storing(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> list[Subject]:
        self.forget_deleted(rows.values(), fields)
        products = existing_ids(shop.products.all(), {subject.id for subject in rows})
        return [
            subject for subject, values in rows.items() if subject.id in products and values != self.blank
        ]


class SharedTermsTable(TermsTable):
    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        kept = self.worth_storing(shop, rows, fields)
        for batch in database.batches([subject.id for subject in rows.keys() - kept]):
            shop.product_terms.filter(product__in=batch).delete()
        stored = [ProductTerms(shop_id=shop.pk, product_id=subject.id, **rows[subject]) for subject in kept]
        database.upsert(stored, sorted(fields))


class OutletTermsTable(TermsTable):
    def load(self, shop: Shop, ids: Collection[int] | None) -> dict[Subject, Values]:
        stored = narrowed(OutletTerms.objects.filter(outlet__shop=shop), "product", ids)
        rows = stored.values("product", "outlet", *self.fields)
        return {self.row(values.pop("product"), values.pop("outlet")): dict(values) for values in rows}

    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        kept = self.worth_storing(shop, rows, fields)
        for outlet in shop.outlets.filter(pk__in={subject.qualifier_id for subject in rows}):
            ids = dict(outlet.product_terms.values_list("product", "pk"))
            emptied = [subject.id for subject in rows.keys() - kept if subject.qualifier_id == outlet.pk]
            for batch in database.batches(emptied):
                outlet.product_terms.filter(product__in=batch).delete()
            own = [
                OutletTerms(pk=ids.get(subject.id), outlet=outlet, product_id=subject.id, **rows[subject])
                for subject in kept
                if subject.qualifier_id == outlet.pk
            ]
            database.upsert([terms for terms in own if terms.pk], sorted(fields))
            database.insert([terms for terms in own if not terms.pk])


SUPPLIERS = register(ModelTable("supplier", Supplier))
TERMS = register(SharedTermsTable("terms", ProductTerms))
OUTLET_TERMS = register(OutletTermsTable("outlet terms", OutletTerms))
