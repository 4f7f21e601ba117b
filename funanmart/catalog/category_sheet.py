"""Assigning categories by sheet: the rows to download, and what an edited sheet would change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from django.db import transaction

from funanmart import category_paths, database
from funanmart.catalog import sheets
from funanmart.catalog.arranging import locked_tree
from funanmart.catalog.models import Category, Product
from funanmart.catalog.product_index import ProductIndex, code_key
from funanmart.catalog.tree import Tree
from funanmart.jobs.changes import mark_changed
from funanmart.reading import Field, SheetRow, read_sheet
from funanmart.reading.limits import MAX_CATEGORY_LENGTH
from funanmart.reading.other_sheets import MAX_TEXT_LENGTH
from funanmart.reading.values.cells import name_key, text_of
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

Names = tuple[str, ...]  # of a category and those above it, from the top down

COLUMNS = ["code", "name", "category"]
FIELDS = [
    sheets.CODE,
    sheets.NAME,
    Field("category", ["category", "Kategori"], required=True),
]

NO_PRODUCT_COLUMN = gettext_noop("The file needs a column named “code” or “name”, to tell the products by.")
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
    listed = [
        (code, name, category_paths.join(tree.names_down_to(category))) for code, name, category in products
    ]
    return sorted(listed, key=lambda row: (row[2].casefold(), row[1].casefold()))


def propose(shop: Shop, file: Path) -> Proposal:
    """Changes nothing. A product with an empty category cell, or with no line, stays where it is."""
    sheet = read_sheet(file, FIELDS)
    if not {"code", "name"} & set(sheet.headers):
        raise UserError(Message(NO_PRODUCT_COLUMN))
    tree, products, proposal = Tree(shop), ProductIndex(shop), Proposal()
    categories = _Categories(tree)
    seen: dict[Product, tuple[int, Names]] = {}
    for row in sheet.rows:
        try:
            names, product = _category_in(row), sheets.product_of(products, row)
        except UserError as error:
            proposal.skipped.append((row.line, error.message))
            continue
        current = tree.names_down_to(product.category_id)
        wanted = current if not names or _keys(names) == _keys(current) else categories.spelled(names)
        line, earlier = seen.setdefault(product, (row.line, wanted))
        if line != row.line:
            if earlier != wanted:
                proposal.skipped.append((row.line, Message(LISTED_TWICE, product=product.name, line=line)))
        elif wanted == current:
            proposal.unchanged += 1
        else:
            proposal.moves[product] = wanted
    proposal.new_categories = sorted(set(proposal.moves.values()) - set(categories.ids))
    return proposal


@transaction.atomic
def apply(shop: Shop, moves: Iterable[tuple[int, Sequence[str]]]) -> int:
    """Takes product ids with their categories' names, and adds the categories that are missing."""
    categories = _Categories(locked_tree(shop))
    by_category = defaultdict(list)
    for product_id, written in moves:
        by_category[categories.spelled(tuple(written))].append(product_id)
    count = 0
    for names, ids in by_category.items():
        category = categories.make(shop, names)
        for batch in database.batches(ids):
            count += shop.products.filter(pk__in=batch).update(category=category, category_chosen=True)
    if count:
        mark_changed(shop)
    return count


def _category_in(row: SheetRow) -> Names:
    text = str(row.values["category"] or "")
    names = category_paths.split(text)
    if len(text) >= MAX_TEXT_LENGTH or any(len(name) > MAX_CATEGORY_LENGTH for name in names):
        raise UserError(Message(TOO_LONG))
    return names


def _keys(names: Names) -> Names:
    return tuple(name_key(text_of(name)) for name in names)


class _Categories:
    """The shop's categories by their names, so that another spelling makes no second category."""

    def __init__(self, tree: Tree) -> None:
        self.ids: dict[Names, int | None] = {(): None, **{tree.names_down_to(pk): pk for pk in tree.names}}
        self.spellings = {(names[:-1], code_key(names[-1])): names for names in self.ids if names}

    def spelled(self, written: Names) -> Names:
        names: Names = ()
        for name in written:
            exact = (*names, name)
            names = exact if exact in self.ids else self.spellings.setdefault((names, code_key(name)), exact)
        return names

    def make(self, shop: Shop, names: Names) -> int | None:
        for depth, name in enumerate(names):
            if names[: depth + 1] not in self.ids:
                made = Category.objects.create(shop=shop, parent_id=self.ids[names[:depth]], name=name)
                self.ids[names[: depth + 1]] = made.pk
        return self.ids[names]
