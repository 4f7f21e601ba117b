"""Finding the codes of a sales file that belong to another product in the catalogue."""

import math
from collections.abc import Mapping
from dataclasses import replace

from funanmart.catalog.product_index import ProductIndex
from funanmart.purchasing import terms
from funanmart.reading import Question, SalesFile, name_key
from funanmart.reading.options import REPLACED
from funanmart.reading.values.renames import NameChange, replacements
from funanmart.shops.models import Shop


def mark_reused_codes(shop: Shop, sales: SalesFile, answers: Mapping[str, str]) -> SalesFile:
    """Sets `FileProduct.reuses_code`. Raises Question where that cannot be told from a rename."""
    index = ProductIndex(shop)
    holders = {
        place: holder for place, item in enumerate(sales.products) if (holder := index.under_other_name(item))
    }
    if not holders:
        return sales
    sold = sales.daily.dropna().groupby("product")[["quantity", "revenue"]].sum()
    price_of = (sold["revenue"] / sold["quantity"].where(sold["quantity"] > 0)).to_dict()
    stored_prices = terms.prices(shop, [holder.pk for holder in holders.values()]).tolist()
    in_file = {name_key(item.name) for item in sales.products}
    changes, known = [], {}
    for (place, holder), price in zip(holders.items(), stored_prices, strict=True):
        item = sales.products[place]
        ratio = price_of.get(place, math.nan) / (price or math.nan)
        changes.append(NameChange(item.code, holder.till_name, item.name, ratio))
        # They are two products if the file has both, or the catalogue does.
        if name_key(holder.till_name) in in_file or index.has_other_product(item.name, holder):
            known[holder.till_name] = REPLACED
    notes = list(sales.notes)
    try:
        reused = dict(zip(holders, replacements(changes, {**answers, **known}, notes), strict=True))
    except Question as question:
        question.layout = sales.layout
        raise
    products = [replace(item, reuses_code=reused.get(n, False)) for n, item in enumerate(sales.products)]
    return replace(sales, products=products, notes=notes)
