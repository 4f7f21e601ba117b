"""A whole receipt in one cell, with a count for each item: "2× Tea, 1× Jam" or "Tea x2; Jam x1"."""

import re
from collections.abc import Sequence

COUNTED_SHARE = 0.9  # of a column's names; fewer are products such as "6 x Cola"

_COUNT = r"(-?\d{1,7}(?:[.,]\d{1,3})?)"
_LEADING = re.compile(rf"{_COUNT}( ?[x×] |×)")
# "Timber 2 x 4" is a size.
_TRAILING = re.compile(rf"(?:(?<=\D) x | \(?x| ?\(?× ?){_COUNT}\)?(?: ?[,;|+] ?| (?=[^\W\d])|$)")
_LONGEST = 5000  # characters


def parse(text: str) -> list[tuple[str, str]]:
    """Each item's name and count as they are written, or nothing unless every item has a count."""
    if len(text) > _LONGEST:
        return []
    if first := _LEADING.match(text):
        # A line break in the cell has become a space. A count before a size is part of a name: "6 x 330ml".
        sign = re.escape(first[2])
        before, *parts = re.split(rf"(?:^|[,;|+] ?| (?=\S+{sign}[^\W\d])){_COUNT}{sign}", text)
        names, counts, rest = parts[1::2], parts[::2], before
    else:
        *parts, rest = _TRAILING.split(text)
        names, counts = parts[::2], parts[1::2]
    names = [name.strip(" ,;|") for name in names]
    return [] if rest or not all(names) else list(zip(names, counts, strict=True))


def are_counted(names: Sequence[str], share: float = COUNTED_SHARE) -> bool:
    return bool(names) and sum(bool(parse(name)) for name in names) >= share * len(names)
