"""Changing the category tree.

Each change locks the shop and then reads the tree afresh, so that two admins cannot make a cycle or an
orphan between them. A `parent` or `target` of None is the top of the tree.
"""

import re
from collections.abc import Iterable, Mapping
from typing import ClassVar

from django.db import transaction

from funanmart.catalog import change_log
from funanmart.catalog.facts import Facts
from funanmart.catalog.models import AppliesToProducts, Category
from funanmart.catalog.product_index import code_key
from funanmart.catalog.tables import CATEGORIES, PRODUCTS, Values
from funanmart.catalog.tree import Tree
from funanmart.jobs.changes import mark_changed
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

Names = tuple[str, ...]  # of a category and those above it, from the top down

BARE_CODE = re.compile(r"[A-Z]{0,3}[\W_]*\d[\d\W_]*")

GONE = gettext_noop("That category no longer exists: somebody has just merged or deleted it.")
INSIDE_ITSELF = gettext_noop("“%(name)s” cannot go inside itself or one of its own subcategories.")
NAME_TAKEN = gettext_noop("There is already a category “%(name)s”. Choose another name, or merge the two.")
ENTRIES_KEPT = gettext_noop(
    "In the calendar, “%(event)s” still applies to the same products. "
    "It is now listed for each product and subcategory that was in “%(category)s”."
)
ENTRIES_WOULD_BE_LOST = gettext_noop(
    "The calendar has “%(event)s” for “%(category)s”, which has no products to keep it for. "
    "Remove it from the calendar first."
)


def is_bare_code(name: str) -> bool:
    """Such as "01" or "K-12": what a till gives in place of a name."""
    return bool(BARE_CODE.fullmatch(name))


def locked_tree(shop: Shop, *needed: int | None) -> Tree:
    """The tree as it stays until the transaction ends. Refuses if a needed category is not in it."""
    shop.lock()
    tree = Tree(shop)
    if any(category is not None and category not in tree for category in needed):
        raise UserError(Message(GONE))
    return tree


@transaction.atomic
def add(shop: Shop, parent: int | None, name: str) -> Category:
    _require_free(locked_tree(shop, parent), parent, name)
    category = Category.objects.create(shop=shop, parent_id=parent, name=name)
    _keep(shop, [category.pk])
    return category


@transaction.atomic
def rename(shop: Shop, names: Mapping[int, str]) -> None:
    tree = locked_tree(shop, *names)
    changed = {category: name for category, name in names.items() if name != tree.names[category]}
    for category, name in changed.items():
        _require_free(tree, tree.parents[category], name, category)
        tree.names[category] = name
        shop.categories.filter(pk=category).update(name=name)
    if changed:
        _keep(shop, changed)
        mark_changed(shop)  # a run has its own copy of the names


@transaction.atomic
def move(shop: Shop, category: int, parent: int | None) -> None:
    tree = locked_tree(shop, category, parent)
    if parent == tree.parents[category]:
        return
    _require_outside(tree, category, parent)
    _require_free(tree, parent, tree.names[category])
    shop.categories.filter(pk=category).update(parent=parent)
    _keep(shop, [category])
    mark_changed(shop)


@transaction.atomic
def merge(shop: Shop, category: int, target: int | None) -> list[Message]:
    """Hand the category's contents to `target` and remove it. Subcategories of the same name merge too.

    Returns what the user should know about its entries in the calendar.
    """
    _require_outside(locked_tree(shop, category, target), category, target)
    notes: list[Message] = []
    pending = [(category, target)]
    while pending:
        source_id, into = pending.pop()
        source = shop.categories.get(pk=source_id)
        notes += _hand_down_entries(source)
        already_there = shop.categories.filter(parent=into).exclude(pk=source_id)
        namesakes = {other.name.casefold(): other.pk for other in already_there}
        for child in source.children.all():
            if child.name.casefold() in namesakes:
                pending.append((child.pk, namesakes[child.name.casefold()]))
        _hand_over(source, into)
    mark_changed(shop)
    return notes


@transaction.atomic
def delete(shop: Shop, category: int) -> list[Message]:
    """What was in the category moves one level up."""
    return merge(shop, category, locked_tree(shop, category).parents[category])


def _hand_down_entries(category: Category) -> list[Message]:
    """Copy the category's calendar entries to each product and subcategory in it."""
    notes = []
    for model in AppliesToProducts.__subclasses__():
        entries = list(model._default_manager.filter(category=category).values())
        if not entries:
            continue
        names = ", ".join(dict.fromkeys(entry["name"] for entry in entries))
        heirs = [
            *({"category_id": child.pk} for child in category.children.all()),
            *({"product_id": product.pk} for product in category.products.filter(merged_into=None)),
        ]
        if not heirs:
            raise UserError(Message(ENTRIES_WOULD_BE_LOST, event=names, category=category.name))
        copies = [{**entry, "id": None, "category_id": None, **heir} for entry in entries for heir in heirs]
        model._default_manager.bulk_create(model(**copy) for copy in copies)
        notes.append(Message(ENTRIES_KEPT, event=names, category=category.name))
    return notes


class CategoryMerge(change_log.Step):
    """It moves whatever is in the category, so a product that an undo puts back there goes along too."""

    kind: ClassVar[str] = "category merge"
    deletes_rows: ClassVar[bool] = True

    source_id: int
    target_id: int | None
    till_paths: list[Names]  # those that led to the source

    def apply(self, facts: Facts) -> None:
        moved: Values = {"category_id": self.target_id}
        if self.target_id is None:
            moved["category_chosen"] = True  # an upload fills in a category that is merely missing
        else:
            facts.claim(CATEGORIES.row(self.target_id))
        for subject, product in facts.rows_of(PRODUCTS):
            if product["category_id"] == self.source_id:
                facts.set(subject, **moved)
        facts.lead_to(self.till_paths, self.target_id)

    def bring_back_deleted(self, facts: Facts) -> None:
        # It is no leftover, so no step changes it, and it is never written.
        facts.imagine(CATEGORIES.row(self.source_id), {"is_leftover": False})
        facts.lead_to(self.till_paths, self.source_id)


def _hand_over(source: Category, target: int | None) -> None:
    till_paths = list(source.till_categories.values_list("path", flat=True))
    step = CategoryMerge(source_id=source.pk, target_id=target, till_paths=till_paths)
    change_log.take(source.shop, step, source.pk)
    source.children.update(parent=target)
    source.till_categories.update(category=target)
    source.delete()


def _keep(shop: Shop, categories: Iterable[int]) -> None:
    """A category that a person has worked on stays when the upload that made it is undone."""
    change_log.edit(shop, {CATEGORIES.row(pk): {"is_leftover": False} for pk in categories})


def _require_outside(tree: Tree, category: int, place: int | None) -> None:
    if category in tree.path(place):
        raise UserError(Message(INSIDE_ITSELF, name=tree.names[category]))


def _require_free(tree: Tree, parent: int | None, name: str, own: int | None = None) -> None:
    for sibling in tree.children[parent]:
        if sibling != own and tree.names[sibling].casefold() == name.casefold():
            raise UserError(Message(NAME_TAKEN, name=tree.full_name(sibling)))


class CategoriesByName:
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
        """A category that is made here is a leftover until a step claims it."""
        for depth, name in enumerate(names):
            if names[: depth + 1] not in self.ids:
                parent = self.ids[names[:depth]]
                made = Category.objects.create(shop=shop, parent_id=parent, name=name, is_leftover=True)
                self.ids[names[: depth + 1]] = made.pk
        return self.ids[names]
