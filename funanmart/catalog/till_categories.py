"""Where the categories that a till names lead in the shop's tree."""

from funanmart.catalog.models import Category, TillCategory
from funanmart.shops.models import Shop


class TillCategories:
    def __init__(self, shop: Shop) -> None:
        self.shop = shop
        self.known: dict[tuple[str, ...], int | None] = {(): None}
        for path, pk in shop.till_categories.values_list("path", "category"):
            self.known[tuple(path)] = pk
        rows = shop.categories.values_list("parent", "name", "pk")
        self.by_name: dict[tuple[int | None, str], int] = {(up, name.casefold()): pk for up, name, pk in rows}

    def category_of(self, path: tuple[str, ...]) -> int | None:
        """A category that is made here is a leftover until a step claims it."""
        if path not in self.known:
            parent = self.category_of(path[:-1])
            place = (parent, path[-1].casefold())
            if place not in self.by_name:
                made = Category.objects.create(
                    shop=self.shop, parent_id=parent, name=path[-1], is_leftover=True
                )
                self.by_name[place] = made.pk
            self.known[path] = self.by_name[place]
            TillCategory.objects.create(shop=self.shop, path=path, category_id=self.known[path])
        return self.known[path]
