"""What every kind of file does to a product that it is the first to name."""

from funanmart.catalog.facts import Facts
from funanmart.catalog.models import Product
from funanmart.catalog.tables import CATEGORIES, Subject, Values
from funanmart.reading import FileProduct
from funanmart.shops.models import Shop


def unsaved(shop: Shop, item: FileProduct) -> Product:
    """It is a leftover until the file's step claims it, and so becomes one again if that step is undone."""
    return Product(shop_id=shop.pk, is_leftover=True, **_identity(item))


def claim(facts: Facts, subject: Subject, item: FileProduct) -> None:
    """If the file that added this product is undone, the next file that names it says what it is called."""
    if (product := facts.get(subject)) and product["is_leftover"]:
        facts.set(subject, is_leftover=False, **_identity(item))


def place_if_unplaced(facts: Facts, subject: Subject, till_path: tuple[str, ...]) -> None:
    product = facts.get(subject)
    if not till_path or not product or product["category_id"] or product["category_chosen"]:
        return
    if category := facts.category_of(till_path):
        facts.set(subject, category_id=category)
        facts.claim(CATEGORIES.row(category))


def _identity(item: FileProduct) -> Values:
    return {
        "code": item.code,
        "code_from_file": item.code_from_file,
        "name": item.name,
        "till_name": item.name,
        "unit_name": item.unit_name,
    }
