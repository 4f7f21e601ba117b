from decimal import Decimal

from funanmart import database
from funanmart.catalog.models import Product
from funanmart.purchasing.models import ProductTerms


def test_inserted_rows_get_their_own_ids_across_batches(shop):
    rows = [Product(shop=shop, code=f"'%s{n}", barcodes=[str(n % 2)]) for n in range(1001)]

    database.insert(rows)

    stored = shop.products.order_by("pk").values_list("pk", "code", "barcodes")
    assert list(stored) == [(row.pk, f"'%s{n}", [str(n % 2)]) for n, row in enumerate(rows)]


def test_an_upsert_writes_only_the_named_fields_of_stored_rows(shop):
    old, new = (shop.products.create(code=code) for code in "AB")
    ProductTerms.objects.create(shop=shop, product=old, unit_cost=1, pack_size=6)

    rows = [ProductTerms(shop=shop, product=each, unit_cost=Decimal("2.5")) for each in (old, new)]
    database.upsert(rows, ["unit_cost"])

    stored = shop.product_terms.order_by("pk").values_list("unit_cost", "pack_size")
    assert list(stored) == [(Decimal("2.5"), 6), (Decimal("2.5"), None)]
