"""Changing the category tree.

Each change locks the shop and then reads the tree afresh, so that two admins cannot make a cycle or an
orphan between them. A `parent` or `target` of None is the top of the tree.
"""

import re
from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.dispatch import Signal

from funanmart.catalog.models import Category
from funanmart.catalog.tree import Tree
from funanmart.shops.models import Shop
from funanmart.wording import Message, UserError, gettext_noop

# Sent with `category` while it still has its contents, to the apps that refer to categories.
# A receiver moves what is its own and may return a Message about that, or raises UserError to refuse.
category_dissolving = Signal()

BARE_CODE = re.compile(r"[A-Z]{0,3}[\W_]*\d[\d\W_]*")

GONE = gettext_noop("That category no longer exists: somebody has just merged or deleted it.")
INSIDE_ITSELF = gettext_noop("“%(name)s” cannot go inside itself or one of its own subcategories.")
NAME_TAKEN = gettext_noop("There is already a category “%(name)s”. Choose another name, or merge the two.")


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
    return Category.objects.create(shop=shop, parent_id=parent, name=name)


@transaction.atomic
def rename(shop: Shop, names: Mapping[int, str]) -> None:
    tree = locked_tree(shop, *names)
    changed = {category: name for category, name in names.items() if name != tree.names[category]}
    for category, name in changed.items():
        _require_free(tree, tree.parents[category], name, category)
        tree.names[category] = name
        shop.categories.filter(pk=category).update(name=name)
    if changed:
        shop.mark_changed()  # a run has its own copy of the names


@transaction.atomic
def move(shop: Shop, category: int, parent: int | None) -> None:
    tree = locked_tree(shop, category, parent)
    if parent == tree.parents[category]:
        return
    _require_outside(tree, category, parent)
    _require_free(tree, parent, tree.names[category])
    shop.categories.filter(pk=category).update(parent=parent)
    shop.mark_changed()


@transaction.atomic
def merge(shop: Shop, category: int, target: int | None) -> list[Message]:
    """Hand the category's contents to `target` and remove it. Subcategories of the same name merge too.

    Returns what other apps have to say about it.
    """
    _require_outside(locked_tree(shop, category, target), category, target)
    notes: list[Message] = []
    pending = [(category, target)]
    while pending:
        source_id, into = pending.pop()
        source = shop.categories.get(pk=source_id)
        answers: list[tuple[Any, Any]] = category_dissolving.send(Category, category=source)
        notes += [note for _, note in answers if note]
        already_there = shop.categories.filter(parent=into).exclude(pk=source_id)
        namesakes = {other.name.casefold(): other.pk for other in already_there}
        for child in source.children.all():
            if child.name.casefold() in namesakes:
                pending.append((child.pk, namesakes[child.name.casefold()]))
        _hand_over(source, into)
    shop.mark_changed()
    return notes


@transaction.atomic
def delete(shop: Shop, category: int) -> list[Message]:
    """What was in the category moves one level up."""
    return merge(shop, category, locked_tree(shop, category).parents[category])


def _hand_over(source: Category, target: int | None) -> None:
    if target is None:
        source.products.update(category_chosen=True)  # an upload fills in a category that is merely missing
    source.products.update(category=target)
    source.children.update(parent=target)
    source.till_categories.update(category=target)
    source.delete()


def _require_outside(tree: Tree, category: int, place: int | None) -> None:
    if category in tree.path(place):
        raise UserError(Message(INSIDE_ITSELF, name=tree.names[category]))


def _require_free(tree: Tree, parent: int | None, name: str, own: int | None = None) -> None:
    for sibling in tree.children[parent]:
        if sibling != own and tree.names[sibling].casefold() == name.casefold():
            raise UserError(Message(NAME_TAKEN, name=tree.full_name(sibling)))
