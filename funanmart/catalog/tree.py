"""A shop's category tree, read in one query."""

from collections import defaultdict
from collections.abc import Iterator

from funanmart import category_paths
from funanmart.shops.models import Shop


class Tree:
    def __init__(self, shop: Shop) -> None:
        self.names: dict[int, str] = {}
        self.parents: dict[int, int | None] = {}
        self.children: dict[int | None, list[int]] = defaultdict(list)
        rows = shop.categories.values_list("pk", "parent_id", "name")
        for pk, parent, name in sorted(rows, key=lambda row: row[2].casefold()):
            self.names[pk], self.parents[pk] = name, parent
            self.children[parent].append(pk)

    def __contains__(self, category: int | None) -> bool:
        return category in self.names

    def path(self, category: int | None) -> tuple[int, ...]:
        """The category and those above it, from the top down."""
        upwards = []
        while category is not None and category in self:
            upwards.append(category)
            category = self.parents[category]
        return tuple(reversed(upwards))

    def full_name(self, category: int | None) -> str:
        return category_paths.shown(self.names_down_to(category))

    def names_down_to(self, category: int | None) -> tuple[str, ...]:
        return tuple(self.names[pk] for pk in self.path(category))

    def walk(self, top: int | None = None) -> Iterator[tuple[int, int]]:
        """Every category below `top` with its depth, each before its own children."""
        pending = [(pk, 0) for pk in reversed(self.children[top])]
        while pending:
            pk, depth = pending.pop()
            yield pk, depth
            pending.extend((child, depth + 1) for child in reversed(self.children[pk]))

    def branch(self, top: int) -> list[int]:
        return [top, *(pk for pk, _ in self.walk(top))]

    def choices(self) -> list[tuple[int, str]]:
        return [(pk, self.full_name(pk)) for pk, _ in self.walk()]
