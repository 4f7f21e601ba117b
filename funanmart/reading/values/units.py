"""Units of measure: their spellings, and the sizes that are the same for every product."""

import re
from functools import cache

from funanmart.reading.values import words
from funanmart.reading.values.cells import Cell, name_key, text_of

PIECE = "pcs"
MAX_UNIT_LENGTH = 20
# Each names one thing that is sold, so it may stand where another file says "pcs".
SINGLES = {PIECE, "botol", "bungkus", "kaleng", "sachet", "butir", "ekor", "lembar", "porsi", "cup", "gelas"}
MULTIPLES = {"lusin": 12, "kodi": 20, "gross": 144}
WEIGHTS = {"kg": 1, "g": 0.001, "ons": 0.1, "kuintal": 100}
VOLUMES = {"l": 1, "ml": 0.001}
_COUNT = re.compile(r"(-?\d[\d.,]*) ?([^\W\d_]{1,10})\.?")


def split_count(cell: Cell) -> tuple[Cell, str]:
    """The number and the unit of "6 Btl". Any other cell comes back as it is, with no unit."""
    count = _COUNT.fullmatch(text_of(cell))
    return (count[1], count[2]) if count else (cell, "")


def unit_name(text: str) -> str:
    """As it is stored and shown."""
    return name_key(text).rstrip(".")[:MAX_UNIT_LENGTH]


def unit_key(name: str) -> str:
    """Equal for "DUS", "karton" and "ctn"."""
    return _spellings().get(unit_name(name), unit_name(name))


def is_unit(word: str) -> bool:
    return unit_name(word) in _spellings() or unit_name(word) in SINGLES


def is_measure(name: str) -> bool:
    return unit_key(name) in WEIGHTS | VOLUMES


def fixed_size(name: str, base: str) -> float | None:
    """How many of `base` one of this unit is, if that holds for any product. An empty `base` is a piece."""
    key, base_key = unit_key(name), unit_key(base) or PIECE
    if key == base_key or ({key, base_key} <= SINGLES and PIECE in (key, base_key)):
        return 1.0
    for sizes in (WEIGHTS, VOLUMES, dict.fromkeys(SINGLES, 1) | MULTIPLES):
        if key in sizes and base_key in sizes and sizes[key] != sizes[base_key]:
            return sizes[key] / sizes[base_key]
    return None


@cache
def _spellings() -> dict[str, str]:
    return {
        word: key for key, others in words.table("trade_units").items() for word in (key, *others.split())
    }
