"""Phone numbers as WhatsApp wants them."""

import re

import phonenumbers

# Only digits and what stands between them, since the library would read a name as the keys of a phone.
_NUMBER = re.compile(r"\+?[\d(][\d\s().-]{4,}\d")


def international(phone: str, country: str) -> str:
    """Digits only, with the country's code. Empty unless the text holds a number that can exist.

    Of several numbers, the first counts.
    """
    number = _parse(phone, country)
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.E164)[1:] if number else ""


def as_understood(phone: str, country: str) -> str:
    number = _parse(phone, country)
    return phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.INTERNATIONAL) if number else ""


def _parse(phone: str, country: str) -> phonenumbers.PhoneNumber | None:
    written = _NUMBER.search(phone)
    if written is None:
        return None
    digits = "".join(filter(str.isdecimal, written[0]))
    # A spreadsheet drops the plus sign of a number from abroad.
    for text in (written[0], f"+{digits.removeprefix('00')}"):
        try:
            number = phonenumbers.parse(text, country or None)
        except phonenumbers.NumberParseException:
            continue
        if phonenumbers.is_valid_number(number):
            return number
    return None
