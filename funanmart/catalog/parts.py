"""Products that are made of others."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np
from django.db import transaction

from forecasting.arrays import Floats
from funanmart.catalog import change_log
from funanmart.catalog.models import Product
from funanmart.catalog.product_index import ProductRows, merges
from funanmart.catalog.tables import RECIPES
from funanmart.jobs.changes import mark_changed
from funanmart.reading.limits import MAX_QUANTITY
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

Recipe = Mapping[int, float]  # quantities by product id

MADE_OF_ITSELF = gettext_noop("“%(name)s” cannot be made of itself, not even by way of another product.")
BAD_QUANTITY = gettext_noop("The quantity of a part must be above 0, and at most %(most)s.")


def stored(shop: Shop) -> dict[int, dict[int, float]]:
    """The recipe of each product that has one."""
    recipes: dict[int, dict[int, float]] = defaultdict(dict)
    for whole, product, quantity in shop.parts.order_by("pk").values_list("whole", "product", "quantity"):
        recipes[whole][product] = quantity
    return dict(recipes)


@transaction.atomic
def change(shop: Shop, recipes: Mapping[int, Recipe]) -> None:
    """Replace these products' recipes. An empty one makes an ordinary product again."""
    shop.lock()
    if not all(0 < quantity <= MAX_QUANTITY for recipe in recipes.values() for quantity in recipe.values()):
        raise UserError(Message(BAD_QUANTITY, most=MAX_QUANTITY))
    statements = {RECIPES.row(whole): {"recipe": as_logged(recipe)} for whole, recipe in recipes.items()}
    if not change_log.edit(shop, statements):
        return
    flattened(shop)  # refuses a circle
    mark_changed(shop)


def as_logged(recipe: Recipe) -> list[list[float]]:
    return [[part, quantity] for part, quantity in recipe.items()]


@transaction.atomic
def set_part(whole: Product, part: Product, quantity: float) -> None:
    """Also in place of a code that is merged into the part. A quantity of 0 takes it out."""
    whole.shop.lock()
    others = whole.parts.exclude(product=part).exclude(product__merged_into=part)
    recipe = dict(others.values_list("product", "quantity"))
    change(whole.shop, {whole.pk: recipe | {part.pk: quantity} if quantity else recipe})


def flattened(shop: Shop) -> dict[int, Recipe]:
    """Each recipe in products that are not made themselves. Raises UserError if recipes form a circle."""
    recipes = stored(shop)
    merged = {merge.product: merge for merge in merges(shop)} if recipes else {}
    # A merged code's sales are those of the product that was kept, whose own recipe applies to them.
    pending = {whole: recipe for whole, recipe in recipes.items() if whole not in merged}
    made_of = {
        whole: [
            (merged[pk].into, q * merged[pk].factor) if pk in merged else (pk, q) for pk, q in own.items()
        ]
        for whole, own in pending.items()
    }
    flat: dict[int, Recipe] = {}
    while pending:
        ready = [whole for whole in pending if not any(pk in pending for pk, _ in made_of[whole])]
        if not ready:
            raise UserError(Message(MADE_OF_ITSELF, name=shop.products.get(pk=list(pending)[-1]).name))
        for whole in ready:
            total: dict[int, float] = defaultdict(float)
            for pk, quantity in made_of[whole]:
                for basic, each in flat.get(pk, {pk: 1.0}).items():
                    total[basic] += quantity * each
            flat[whole] = dict(total)
            del pending[whole]
    return flat


class Uses:
    """What goes out of these rows' stock when other products are sold. The arrays have an entry per use."""

    def __init__(self, shop: Shop, rows: ProductRows) -> None:
        recipes = flattened(shop)
        uses = [(whole, pk, quantity) for whole, own in recipes.items() for pk, quantity in own.items()]
        whole, product, quantity = np.array(uses).reshape(-1, 3).T
        row = rows.locate(product)[0]
        self.rows, self.row, self.quantity = rows, row[row >= 0], quantity[row >= 0]
        whole_ids, self.whole_row = np.unique(whole[row >= 0].astype(np.int64), return_inverse=True)
        self.wholes = ProductRows(whole_ids.tolist(), merges(shop) if len(whole_ids) else ())
        self.is_made = np.isin(rows.product_ids, list(recipes))  # by row

    def __bool__(self) -> bool:
        return self.wholes.size > 0

    def used_up(self, wholes_sold: Floats) -> Floats:
        """By row, from the units sold of each of `wholes`."""
        return self.rows.add_up(self.row, self.quantity * wholes_sold[self.whole_row])
