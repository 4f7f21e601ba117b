"""A category's place in the tree as the text of one cell, such as `Drinks > "Bottles > 1 L"`."""

import re
from collections.abc import Iterable

SEPARATORS = ">›"  # the first can be typed; the second is what pages show
_NEEDS_QUOTES = re.compile(rf"""[{SEPARATORS}]|^["'=]""")
_NAME = re.compile(rf'\s*(?:"((?:[^"]|"")*)"\s*|([^{SEPARATORS}]*))(?:[{SEPARATORS}]|$)')


def shown(names: Iterable[str]) -> str:
    """For a page."""
    return " › ".join(names)


def join(names: Iterable[str]) -> str:
    """For a file. `split` reads it back."""
    return " > ".join(_quoted(name) if _NEEDS_QUOTES.search(name) else name for name in names)


def split(text: str) -> tuple[str, ...]:
    names = ((quoted.replace('""', '"') or plain).strip() for quoted, plain in _NAME.findall(text))
    return tuple(name for name in names if name)


def split_from_till(text: str) -> tuple[str, ...]:
    """A till does not quote, so "Bottles >1L" is one name. What `join` wrote is read as it was meant."""
    names = split(text)
    return names if join(names) == text else tuple(text.split(" > "))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
