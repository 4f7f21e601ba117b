"""Phone numbers as WhatsApp wants them."""

import phonenumbers


def international(phone: str, country: str) -> str:
    """Digits only, with the country's code. Empty if it cannot be a phone number."""
    digits = "".join(filter(str.isdecimal, phone))
    readings = []
    # A spreadsheet drops the plus sign of a number from abroad.
    for text in (phone, f"+{digits.removeprefix('00')}"):
        try:
            readings.append(phonenumbers.parse(text, country or None))
        except phonenumbers.NumberParseException:
            continue
    best = [
        *filter(phonenumbers.is_valid_number, readings),
        *filter(phonenumbers.is_possible_number, readings[:1]),
    ]
    return phonenumbers.format_number(best[0], phonenumbers.PhoneNumberFormat.E164)[1:] if best else ""
