"""Looks up headings and cells in vocabulary.toml."""

import re
import tomllib
import unicodedata
from enum import StrEnum
from functools import cache, lru_cache
from importlib.resources import files

_DATA = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
_SAME = {word: key for key, words in _DATA["same"].items() for word in words.split()}
_FILLER = frozenset(_DATA["filler"].split())
_ELSEWHERE = frozenset(_DATA["elsewhere"].split())
_GOODS = frozenset(_DATA["goods"].split())
_LITERAL = {kind: texts.split(", ") for kind, texts in _DATA["literally"].items()}
CURRENCIES = frozenset(_DATA["currencies"].split())
UNITS = frozenset(_DATA["units"].split())
# With a number, these words name a product: "Menu 1", "Cup 12", "SKU 204".
_NUMBERED = UNITS | {"product", "variant", "size", "type", "code", "sku", "plu", "number", "promo", "money"}
LOOSE = 1000  # the rank of a heading that only contains the right words
LONGEST_HEADING = 120
LONGEST_LOOSE = 4  # words; a longer heading that holds "date" is a sentence
LONGEST_STATUS = 6  # words; more is a remark

_WORD = re.compile(r"[^\W\d_]+|\d+")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_CODE = re.compile(r"[A-Z]{1,3}-?\d+")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")


def split(text: str) -> list[str]:
    """The words of a text, in lower case and without accents."""
    if not text.isascii():
        text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return _WORD.findall(text.casefold())


def plain(text: str) -> str:
    return " ".join(split(text))


@cache
def cell_words(kind: str) -> frozenset[str]:
    text = (_DATA["cells"] | _DATA["signs"])[kind]
    return frozenset(map(plain, text.split(",") if "," in text else text.split()))


_LISTED = frozenset(split(" ".join([*_DATA["columns"].values(), _DATA["other"]])))
_KNOWN = _LISTED | _ELSEWHERE | _SAME.keys() | _DATA["same"].keys()


def _unglued(word: str) -> list[str]:
    if word not in _KNOWN:
        for cut in range(2, len(word) - 1):
            if word[:cut] in _KNOWN and word[cut:] in _KNOWN and len(word) > 5:
                return [word[:cut], word[cut:]]
    return [word]


def key(heading: str) -> frozenset[str]:
    """What is left of a heading when spelling, language and word order are set aside."""
    words = split(heading.replace("#", " number "))
    if not _KNOWN.issuperset(words):
        words = split(_CAMEL_HUMP.sub(" ", heading).replace("#", " number "))
    parts = (part for word in words for part in _unglued(word) if part not in _FILLER)
    return frozenset("money" if part in CURRENCIES else _SAME.get(part, part) for part in parts)


def keys(heading: str) -> list[frozenset[str]]:
    """The heading's key, then its keys without a currency, a remark in brackets, or a path before it."""
    whole = key(heading[:LONGEST_HEADING])
    bare = _BRACKETS.sub(" ", heading[:LONGEST_HEADING])
    if (whole - key(bare)) & _ELSEWHERE:
        return [whole, whole - {"money"}]
    if whole & _ELSEWHERE:
        return [whole, whole - {"money"}, key(bare)]
    return [whole, whole - {"money"}, key(bare), key(bare.rpartition("/")[2]), key(bare.partition("/")[0])]


def table(name: str) -> dict[str, str]:
    return _DATA[name]


@cache
def phrases(name: str) -> dict[frozenset[str], dict[str, int]]:
    """By the key of a heading: the lists of that table which have it, each with its rank."""
    ranks: dict[frozenset[str], dict[str, int]] = {}
    for kind, listed in table(name).items():
        for rank, phrase in enumerate(listed.split(",")):
            ranks.setdefault(key(phrase), {}).setdefault(kind, rank)
    return ranks


@lru_cache(maxsize=8192)
def meanings(heading: str) -> dict[str, int]:
    """The lists of [columns] that have this heading, each with its rank: lower is surer."""
    literal = " ".join(heading.casefold().split())
    if exact := {kind: 0 for kind, texts in _LITERAL.items() if literal in texts}:
        return exact
    candidates = keys(heading)
    if candidates[0] & {"price", "jumlah"}:  # in "Harga/pcs" and "Jumlah porsi", the unit adds nothing
        candidates.insert(1, candidates[0] - UNITS - {"money"})
    if "including" in candidates[0]:
        candidates.append(candidates[0] - {"including", "tax", "money"})
    if len(candidates[0]) > 1:  # "Nama Obat" and "pizza_size"
        candidates.append(frozenset("product" if word in _GOODS else word for word in candidates[0]))
    for candidate in candidates:
        if candidate in phrases("columns"):
            return phrases("columns")[candidate]
    whole = candidates[0]
    if whole & _ELSEWHERE or len(whole) > LONGEST_LOOSE or any(word.isdigit() for word in whole):
        return {}
    return {kind: LOOSE for words, kinds in phrases("loosely").items() if words <= whole for kind in kinds}


def is_listed(heading: str) -> bool:
    return any(rank < LOOSE for rank in meanings(heading).values())


def is_elsewhere(heading: str) -> bool:
    return bool(key(heading[:LONGEST_HEADING]) & _ELSEWHERE)


def is_known(heading: str) -> bool:
    """Whether this is the wording of a report, as opposed to a product's name or an unknown word."""
    words = key(heading[:LONGEST_HEADING])
    named = {word for word in words if not word.isdigit()}
    is_numbered_product = named != words and (named <= _NUMBERED or is_code(heading))
    return bool(words) and named <= _KNOWN and not is_numbered_product


def is_understood(heading: str) -> bool:
    return bool(meanings(heading)) or is_known(heading) or is_elsewhere(heading)


def is_code(text: str) -> bool:
    """As "R03" is, which could also be read as three rand."""
    return bool(_CODE.fullmatch(text))


def is_fee(name: str) -> bool:
    words = [word for word in split(name) if not word.isdigit()]
    if any(" ".join(words[:length]) in cell_words("fee_first") for length in (1, 2, 3)):
        return True
    fee = cell_words("fee")
    return not fee.isdisjoint(words) and all(
        word in fee or word in cell_words("fee_detail") for word in words
    )


def is_total(text: str) -> bool:
    """Whether the text labels a total, as "Grand total" does and "Total Care Mouthwash" does not."""
    words = split(text)
    if not words or cell_words("total").isdisjoint((*words[:2], words[-1])):
        return False
    labels = cell_words("total") | cell_words("total_of")
    return all(word in labels or word.isdigit() or word in months() for word in words)


def status(text: str) -> str:
    """What a status says of a sale: "cancelled", "refunded", "refund", "not_sale", or "" if it stands."""
    words = split(text)
    if mentions(text, "partly"):
        return ""
    if len(words) > LONGEST_STATUS:  # "Cancelled by the system because ..."
        return "cancelled" if words[0] in cell_words("cancelled") else ""
    if is_one_of(text, "cancelled_alone"):
        return "cancelled"
    for kind in ("cancelled", "refunded", "not_sale", "refund"):
        for place, word in enumerate(words):
            if word in cell_words(kind):
                return kind if cell_words("negation").isdisjoint(words[:place]) else ""
    return ""


def is_bare_status(text: str) -> bool:
    """Whether the text is one word that undoes a sale. In a column of remarks, nothing less counts."""
    return any(is_one_of(text, kind) for kind in ("cancelled", "refund", "refunded"))


def mentions(text: str, kind: str) -> bool:
    return not cell_words(kind).isdisjoint(split(text))


def has_phrase(text: str, kind: str) -> bool:
    """As `mentions`, for a list that has phrases too, and for headings such as "SupplierName"."""
    return bool(_first_phrase(text, kind))


def starts_with(text: str, kind: str) -> bool:
    return bool(_pattern(kind).match(plain(text)))


def _first_phrase(text: str, kind: str) -> str:
    found = _pattern(kind).search(_plain_heading(text))
    return found[0] if found else ""


@lru_cache(maxsize=8192)
def _plain_heading(text: str) -> str:
    return plain(_CAMEL_HUMP.sub(" ", text[:LONGEST_HEADING]))


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    longest_first = sorted(cell_words(kind), key=lambda phrase: (-len(phrase), phrase))
    return re.compile(rf"\b(?:{'|'.join(longest_first)})\b")


class Movement(StrEnum):
    """Why the stock changed, on a line of a stock card."""

    SALE = "sale"
    CUSTOMER_RETURN = "customer return"
    OTHER = "other"


# The first list that fits decides: "Sales return" and "Purchase invoice" each have a word for a sale too.
_MOVEMENTS = {
    "customer_return": Movement.CUSTOMER_RETURN,
    "stock_movement": Movement.OTHER,
    "undone_movement": Movement.OTHER,
    "sale_movement": Movement.SALE,
    "other_movement": Movement.OTHER,
}


@lru_cache(maxsize=8192)
def movement(text: str) -> Movement | None:
    return next((meaning for kind, meaning in _MOVEMENTS.items() if has_phrase(text, kind)), None)


def movement_word(text: str) -> str:
    """The words by which `movement` knows it."""
    return next(filter(None, (_first_phrase(text, kind) for kind in _MOVEMENTS)), "")


def is_one_of(text: str, kind: str) -> bool:
    return plain(text) in cell_words(kind)


@cache
def weekdays() -> dict[str, int]:
    """Monday is 0. Only full names: "mar" could be March."""
    from babel.dates import get_day_names

    languages = _DATA["date_languages"].split()
    return {plain(name): day for code in languages for day, name in get_day_names(locale=code).items()}


@cache
def months() -> dict[str, int]:
    from babel.dates import get_month_names

    by_name = dict(_DATA["months"])
    for language in _DATA["date_languages"].split():
        for width in ("wide", "abbreviated"):
            for number, name in get_month_names(width, locale=language).items():
                by_name.setdefault(plain(name), number)
    return by_name
