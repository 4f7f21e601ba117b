from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.forms import Form
from django.utils import translation

from funanmart.ui import formats
from funanmart.ui.forms import MoneyField, QuantityField, set_currency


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


@pytest.mark.parametrize("language", ["en", "id"])
@pytest.mark.parametrize(
    ("currency", "typed", "meant"),
    [
        ("IDR", "15.000", "15000"),
        ("IDR", "15,000", "15000"),
        ("IDR", "Rp 900.000.000", "900000000"),
        ("IDR", "rp.2.500,5", "2500.5"),
        ("IDR", "950.1250", "950.125"),
        ("USD", "$1,500,000", "1500000"),
        ("USD", "0.125", "0.125"),
    ],
)
def test_typed_money_follows_the_currency_in_either_language(language, currency, typed, meant):
    form = Form()
    field = form.fields["amount"] = MoneyField()
    set_currency(form, currency)

    with translation.override(language):
        assert field.clean(typed) == Decimal(meant)
        assert field.clean(field.prepare_value(Decimal(meant))) == Decimal(meant)
