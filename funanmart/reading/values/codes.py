"""Product codes are text. This tells real ones from placeholders and from what a spreadsheet rounded."""

import re
from decimal import Decimal

from funanmart.reading.values import words

_EXPONENT = re.compile(r"(\d)(?:[.,](\d+))?E\+(\d\d)", re.IGNORECASE)
_AS_NUMBER = re.compile(r"\d{8,14}[.,]0|[1-9]([ .,])\d{3}(\1\d{3}){3}")
_PADDED = re.compile(r"[1-9]\d{5}0{6,}|[1-9]\d{14}0+")


def expanded(code: str) -> str:
    """The digits of a barcode that was saved as a number, such as 8.992771234567E+12, if none were lost."""
    if _AS_NUMBER.fullmatch(code):
        return re.sub(r"[.,]0$|\D", "", code)
    parts = _EXPONENT.fullmatch(code)
    if parts and len(parts[2] or "") == int(parts[3]):
        return f"{Decimal(code.replace(',', '.')):f}"
    return code


def is_rounded(code: str) -> bool:
    return bool(_EXPONENT.fullmatch(expanded(code)))


def is_blank(code: str) -> bool:
    return not code.strip("-–—_.?* ")


def is_doubtful(code: str) -> bool:
    """A placeholder such as 0, or a barcode that ends in many zeros: no code if several products have it."""
    return words.is_one_of(code, "no_code") or bool(_PADDED.fullmatch(code))


def is_sound(code: str) -> bool:
    return not (is_blank(code) or is_rounded(code) or is_doubtful(code))


def is_barcode(code: str) -> bool:
    """As long as an EAN, a UPC or a GTIN, also after a spreadsheet has dropped a leading zero."""
    return code.isascii() and code.isdecimal() and 8 <= len(code) <= 14 and is_sound(code)
