"""Assigning categories by sheet: the rows to download, and what an edited sheet would change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from django.db import transaction

from funanmart.catalog import paths
from funanmart.catalog.arranging import locked_tree
from funanmart.catalog.models import Category, Product
from funanmart.catalog.tree import Tree
from funanmart.reading import Field, SheetRow, read_sheet
from funanmart.reading.limits import MAX_CATEGORY_LENGTH
from funanmart.reading.other_sheets import MAX_TEXT_LENGTH
from funanmart.reading.values.cells import excerpt, name_key, text_of
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

Names = tuple[str, ...]  # of a category and those above it, from the top down

COLUMNS = ["code", "name", "category"]
FIELDS = [
    Field("code", ["code", "Product code", "SKU", "Barcode"]),
    Field("name", ["name", "Product name", "Product"]),
    Field("category", ["category", "Kategori"], required=True),
]
BATCH_SIZE = 500

NO_PRODUCT_COLUMN = gettext_noop("The file needs a column named “code” or “name”, to tell the products by.")
UNKNOWN = gettext_noop("No single product has the code or name “%(product)s”.")
TOO_LONG = gettext_noop("The category's name is too long.")
LISTED_TWICE = gettext_noop("“%(product)s” already has another category on line %(line)s.")


@dataclass
class Proposal:
    moves: dict[Product, Names] = field(default_factory=dict)
    new_categories: list[Names] = field(default_factory=list)
    unchanged: int = 0
    skipped: list[tuple[int, Message]] = field(default_factory=list)  # with the line


def rows(shop: Shop) -> list[tuple[str, str, str]]:
    tree = Tree(shop)
    products = shop.products.filter(merged_into=None).values_list("code", "name", "category")
    listed = [(code, name, paths.join(_names(tree, category))) for code, name, category in products]
    return sorted(listed, key=lambda row: (row[2].casefold(), row[1].casefold()))


def propose(shop: Shop, file: Path) -> Proposal:
    """Changes nothing. A product with an empty category cell, or with no line, stays where it is."""
    sheet = read_sheet(file, FIELDS)
    if not {"code", "name"} & set(sheet.headers):
        raise UserError(Message(NO_PRODUCT_COLUMN))
    tree, products, proposal = Tree(shop), _Products(shop), Proposal()
    places = _Places(tree)
    seen: dict[Product, tuple[int, Names]] = {}
    for row in sheet.rows:
        try:
            names, product = _category_in(row), products.find(row)
        except UserError as error:
            proposal.skipped.append((row.line, error.message))
            continue
        current = _names(tree, product.category_id)
        wanted = current if not names or _keys(names) == _keys(current) else places.spelled(names)
        line, earlier = seen.setdefault(product, (row.line, wanted))
        if line != row.line:
            if earlier != wanted:
                proposal.skipped.append((row.line, Message(LISTED_TWICE, product=product.name, line=line)))
        elif wanted == current:
            proposal.unchanged += 1
        else:
            proposal.moves[product] = wanted
    proposal.new_categories = sorted(set(proposal.moves.values()) - set(places.ids))
    return proposal


@transaction.atomic
def apply(shop: Shop, moves: Iterable[tuple[int, Sequence[str]]]) -> int:
    """Takes product ids with their categories' names, and adds the categories that are missing."""
    places = _Places(locked_tree(shop))
    by_category = defaultdict(list)
    for product_id, written in moves:
        by_category[places.spelled(tuple(written))].append(product_id)
    count = 0
    for names, ids in by_category.items():
        category = places.make(shop, names)
        for start in range(0, len(ids), BATCH_SIZE):
            batch = shop.products.filter(pk__in=ids[start : start + BATCH_SIZE])
            count += batch.update(category=category, category_chosen=True)
    if count:
        shop.mark_changed()
    return count


def _category_in(row: SheetRow) -> Names:
    text = str(row.values["category"] or "")
    names = paths.split(text)
    if len(text) >= MAX_TEXT_LENGTH or any(len(name) > MAX_CATEGORY_LENGTH for name in names):
        raise UserError(Message(TOO_LONG))
    return names


def _names(tree: Tree, category: int | None) -> Names:
    return tuple(tree.names[pk] for pk in tree.path(category))


def _key(text: str) -> str:
    """The same after a spreadsheet has dropped the zeros of "007", or a person has typed it in capitals."""
    key = name_key(text_of(text))
    return key.lstrip("0") or "0" if key.isdecimal() else key


def _keys(names: Names) -> Names:
    return tuple(name_key(text_of(name)) for name in names)


class _Products:
    def __init__(self, shop: Shop) -> None:
        self.by_code: dict[str, list[Product]] = defaultdict(list)
        self.by_name: dict[str, list[Product]] = defaultdict(list)
        for product in shop.products.all():
            self.by_code[_key(product.code)].append(product)
            if not product.merged_into_id:
                self.by_name[_key(product.name)].append(product)

    def find(self, row: SheetRow) -> Product:
        """By name only where the line has no code, or one that a spreadsheet has rounded."""
        code, name = str(row.values["code"] or ""), str(row.values["name"] or "")
        found = self.by_code[_key(code)] if code else self.by_name[_key(name)]
        if len(found) > 1:
            found = [product for product in found if _key(product.name) == _key(name)] or found
        if len(found) > 1:
            found = [product for product in found if product.code == code]
        if len(found) != 1:
            raise UserError(row.problems.get("code") or Message(UNKNOWN, product=excerpt(code or name)))
        return found[0]


class _Places:
    """The shop's categories by their names, so that another spelling makes no second category."""

    def __init__(self, tree: Tree) -> None:
        self.ids: dict[Names, int | None] = {(): None, **{_names(tree, pk): pk for pk in tree.names}}
        self.spellings = {(names[:-1], _key(names[-1])): names for names in self.ids if names}

    def spelled(self, written: Names) -> Names:
        names: Names = ()
        for name in written:
            exact = (*names, name)
            names = exact if exact in self.ids else self.spellings.setdefault((names, _key(name)), exact)
        return names

    def make(self, shop: Shop, names: Names) -> int | None:
        for depth, name in enumerate(names):
            if names[: depth + 1] not in self.ids:
                made = Category.objects.create(shop=shop, parent_id=self.ids[names[:depth]], name=name)
                self.ids[names[: depth + 1]] = made.pk
        return self.ids[names]
