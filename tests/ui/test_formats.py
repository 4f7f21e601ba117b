from datetime import date

import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from funanmart.ui import formats
from funanmart.ui.forms import QuantityField


@pytest.mark.parametrize(
    ("language", "typed", "meant"),
    [
        ("id", "15.000", 15000),
        ("id", "1.250.000,5", 1250000.5),
        ("id", "1,5", 1.5),
        ("id", "1.5", 1.5),
        ("id", "0.250", 0.25),
        ("id", "1,250", 1.25),
        ("en", "15,000", 15000),
        ("en", "1.250", 1.25),
        ("en", "1,5", 1.5),
        ("en", " 12 ", 12),
    ],
)
def test_typed_numbers_mean_what_their_language_means(language, typed, meant):
    with translation.override(language):
        assert QuantityField().clean(typed) == meant
        assert QuantityField().clean(formats.editable(meant)) == meant


@pytest.mark.parametrize("typed", ["abc", "-1", "nan", "inf", "1e300", "1.2.3", ""])
def test_what_is_no_quantity_is_refused(typed):
    with pytest.raises(ValidationError):
        QuantityField().clean(typed)


def test_numbers_money_and_dates_are_written_the_local_way():
    def written():
        return (
            formats.units(1234.4),
            formats.units(2.54),
            formats.money(15000.4, "IDR"),
            formats.day(date(2026, 8, 17)),
        )

    with translation.override("id"):
        assert written() == ("1.234", "2,5", "Rp15.000", "17 Agu 2026")
    with translation.override("en"):
        assert written() == ("1,234", "2.5", "Rp15,000", "17 Aug 2026")
