"""What the category pages say about each category."""

from collections import Counter, defaultdict

from django.db.models import Count

from funanmart.catalog.tree import Tree
from funanmart.shops.models import Shop

EXAMPLES = 3


def product_counts(shop: Shop, tree: Tree) -> Counter[int | None]:
    """Each category's products, with those of its subcategories. Under None, those without a category."""
    counts: Counter[int | None] = Counter()
    own = shop.products.filter(merged_into=None).values_list("category").annotate(count=Count("pk"))
    for category, count in own:
        for place in tree.path(category) or [None]:
            counts[place] += count
    return counts


def example_products(shop: Shop, tree: Tree) -> dict[int, list[str]]:
    """A few names from each category, by which to tell what its code stands for."""
    examples: dict[int, list[str]] = defaultdict(list)
    for category, name in shop.products.order_by("pk").values_list("category", "name"):
        for place in tree.path(category):
            if len(examples[place]) < EXAMPLES:
                examples[place].append(name)
    return examples
