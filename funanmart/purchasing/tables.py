"""Suppliers, terms and offers, as tables of the change log."""

from collections.abc import Collection, Iterator, Mapping

from funanmart import database
from funanmart.catalog.tables import PRODUCTS, ModelTable, Subject, Values, existing_ids, narrowed, register
from funanmart.purchasing.models import Offer, OutletTerms, ProductTerms, Supplier
from funanmart.shops.models import Shop


class TermsTable(ModelTable):
    """A row's id is its product's. A row whose fields are all empty is not stored."""

    def __init__(self, name: str, model: type[ProductTerms | OutletTerms | Offer]) -> None:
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


class OfferTable(TermsTable):
    """A row's qualifier is its supplier."""

    KEYS = (*TermsTable.KEYS, "supplier_id")

    def in_use(self, subject: Subject, values: Values) -> Iterator[Subject]:
        yield PRODUCTS.row(subject.id)
        yield SUPPLIERS.row(subject.qualifier_id or 0)

    def load(self, shop: Shop, ids: Collection[int] | None) -> dict[Subject, Values]:
        rows = narrowed(shop.offers.all(), "product", ids).values("product", "supplier", *self.fields)
        return {self.row(values.pop("product"), values.pop("supplier")): dict(values) for values in rows}

    def save(self, shop: Shop, rows: Mapping[Subject, Values], fields: set[str]) -> None:
        """They are written anew, since nothing refers to an offer."""
        stored = narrowed(shop.offers.all(), "product", {subject.id for subject in rows})
        keys = stored.values_list("pk", "product", "supplier")
        outdated = [pk for pk, product, supplier in keys if self.row(product, supplier) in rows]
        for batch in database.batches(outdated):
            Offer.objects.filter(pk__in=batch).delete()
        suppliers = set(shop.suppliers.values_list("pk", flat=True))
        offers = [
            Offer(shop_id=shop.pk, product_id=subject.id, supplier_id=subject.qualifier_id, **rows[subject])
            for subject in self.worth_storing(shop, rows, fields)
            if subject.qualifier_id in suppliers
        ]
        database.insert(offers)


SUPPLIERS = register(ModelTable("supplier", Supplier))
TERMS = register(SharedTermsTable("terms", ProductTerms))
OUTLET_TERMS = register(OutletTermsTable("outlet terms", OutletTerms))
OFFERS = register(OfferTable("offer", Offer))
