"""The days of feasts, as their countries kept them."""

from datetime import date

import pytest

from forecasting.occasions import anchors, occasions


@pytest.mark.parametrize(
    ("country", "feast", "day"),
    [
        ("ID", "Eid al-Fitr", date(2025, 3, 31)),
        ("ID", "Lunar New Year", date(2025, 1, 29)),  # cuti bersama came the day before
        ("MY", "Eid al-Fitr", date(2026, 3, 21)),
        ("AE", "Eid al-Fitr", date(2024, 4, 10)),
        ("SA", "Eid al-Fitr", date(2024, 4, 10)),
        ("KW", "Eid al-Fitr", date(2024, 4, 10)),
        ("OM", "Eid al-Fitr", date(2025, 3, 31)),
        ("OM", "Eid al-Adha", date(2025, 6, 6)),
        ("MY", "Diwali", date(2025, 10, 20)),
        ("BR", "Carnival", date(2025, 3, 3)),
        ("RS", "Orthodox Christmas", date(2025, 1, 7)),
        ("EG", "Orthodox Christmas", date(2025, 1, 7)),
        ("BY", "Orthodox Christmas", date(2025, 1, 7)),
        ("BY", "Christmas", date(2025, 12, 25)),
        ("IN", "Christmas", date(2025, 12, 25)),
    ],
)
def test_a_feast_is_on_its_own_day_whenever_its_days_off_begin(country, feast, day):
    listed = anchors(country, day, day)

    assert [each.day for each in listed if each.key == feast and each.day.year == day.year] == [day]


def test_cuti_bersama_is_listed_but_is_no_public_holiday():
    day = date(2025, 5, 30)

    assert [each.name for each in occasions("ID", day, day, "id")] == ["Cuti Bersama Kenaikan Yesus Kristus"]
    assert [each.public for each in anchors("ID", day, day) if each.day == day] == [False]
