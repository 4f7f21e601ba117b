"""Several tills, and the days that their uploads leave out."""

from datetime import date

import pytest

from funanmart.forecasts import history
from funanmart.sales.coverage import Coverage
from tests.support import uploads
from tests.support.ordering import certain_shop, count, day, line
from tests.support.shops import import_lines, steady_lines, till_file, url
from tests.support.uploads import page_of, send, stored

MAY = {number: date(2026, 5, number) for number in range(1, 32)}  # the 4th is a Monday
HOURS = [("B01", "Beras", f"{MAY[n]} {hour:02}:15", 1) for n in range(1, 23) for hour in range(8, 21)]


def till(units, first, last):
    return till_file([("B01", "Beras", MAY[n], units) for n in range(first, last + 1)])


def marketplace(units, first, last):
    return (
        "Order date,SKU,Item,Qty\n" + "".join(f"{MAY[n]},B01,Beras,{units}\n" for n in range(first, last + 1))
    ).encode()


def accept(owner, shop, content, name="sales.csv", **choices):
    """Gives the preview that was shown."""
    upload = send(owner, shop, content, name)
    preview = page_of(owner, upload)
    uploads.accept(owner, upload, **choices)
    return preview


def same_till(shop, number=1, action=""):
    """The choice of that source on a preview."""
    pk = shop.sources.get(number=number).pk
    return f"{pk}:{action}" if action else str(pk)


def rice(shop):
    return [units for _, units in sorted(stored(shop).items())]


def missing(shop):
    loaded = history.load(shop.outlet).history
    return [each.day for each in loaded.days[loaded.missing]]


def gaps(shop):
    return [
        (gap.first_day.day, gap.last_day.day, gap.source and gap.source.name)
        for gap in Coverage(shop.outlet).gaps()
    ]


def answer(owner, shop, text):
    gap = Coverage(shop.outlet).gaps()[0]
    days = {
        "first_day": gap.first_day,
        "last_day": gap.last_day,
        "source": gap.source.pk if gap.source else "",
    }
    for _ in range(2):  # a double click
        owner.post(url("sales:answer_gap", shop), {**days, "answer": text})


def test_a_shop_with_one_till_is_asked_about_it_only_when_its_layout_changes(shop, owner):
    shown = [accept(owner, shop, content) for content in (till(10, 1, 5), till(10, 4, 9))]
    shown.append(accept(owner, shop, marketplace(10, 10, 12), source=same_till(shop)))
    shown.append(accept(owner, shop, marketplace(10, 6, 14)))

    assert ['name="source"' in page for page in shown] == [False, False, True, False]
    assert "Till 1" not in owner.get(url("uploads:list", shop)).text
    assert (rice(shop), shop.sources.count()) == ([10] * 14, 1)


def test_a_marketplace_is_known_by_its_layout_and_the_till_replaces_only_its_own_days(shop, owner):
    accept(owner, shop, till(10, 1, 4))

    assert 'value="new" checked' in accept(owner, shop, marketplace(3, 1, 4), source_name="Shopee")
    accept(owner, shop, till(20, 3, 5), source=same_till(shop, action="replace"))
    accept(owner, shop, marketplace(1, 4, 5), source=same_till(shop, 2, "replace"))

    assert rice(shop) == [13, 13, 23, 21, 21]
    assert "Shopee" in owner.get(url("uploads:list", shop)).text


def test_a_marketplace_that_was_taken_for_the_till_is_parted_from_it_once_their_days_meet(shop, owner):
    accept(owner, shop, till(10, 1, 2))
    accept(owner, shop, marketplace(3, 3, 4), source=same_till(shop))

    accept(owner, shop, till(10, 3, 4))
    accept(owner, shop, till(11, 1, 4))

    assert rice(shop) == [11, 11, 14, 14]


def test_two_tills_of_one_make_are_told_apart_by_the_names_of_their_files(shop, owner):
    accept(owner, shop, till(10, 1, 2), "depan-0502.csv")
    accept(owner, shop, till(7, 1, 2), "belakang-0502.csv", source="new")

    accept(owner, shop, till(6, 3, 4), "belakang-0504.csv")
    accept(owner, shop, till(9, 2, 4), "depan-0504.csv", source=same_till(shop, action="replace"))

    assert rice(shop) == [17, 16, 15, 15]


def test_a_file_that_begins_where_a_cut_off_day_stops_makes_it_whole(shop, owner):
    accept(owner, shop, till_file(HOURS[:-37]))
    assert missing(shop) == [20]

    accept(owner, shop, till_file(HOURS[-37:]))

    assert (rice(shop), missing(shop), shop.sources.count()) == ([13] * 22, [], 1)


@pytest.mark.parametrize(("action", "units"), [("rest", 13), ("", 11)])
def test_without_times_the_owner_says_whether_a_file_has_the_rest_of_a_cut_off_day(
    shop, owner, action, units
):
    accept(owner, shop, till_file(HOURS[:-37]))

    assert "only the rest of 20 May" in accept(
        owner, shop, till(11, 20, 20), source=same_till(shop, action=action)
    )

    assert (rice(shop)[-1], missing(shop)) == (units, [])


def test_days_between_uploads_are_unknown_until_the_owner_says_that_the_shop_was_closed(shop, owner):
    for last_day in (9, 16, 25):
        import_lines(shop, steady_lines(MAY[last_day], days=6))
    assert (missing(shop), gaps(shop)) == ([10, 17, 18, 19], [(17, 19, None), (10, 10, None)])
    assert "We were closed" in owner.get(url("uploads:list", shop)).text

    answer(owner, shop, "lost")
    assert (missing(shop), gaps(shop)) == ([10, 17, 18, 19], [(10, 10, None)])
    answer(owner, shop, "closed")
    assert (missing(shop), gaps(shop)) == ([17, 18, 19], [])

    owner.post(url("forecasts:delete_closure", shop, shop.closures.get().pk))
    owner.post(url("sales:withdraw_answer", shop, shop.gap_answers.get().pk))
    assert len(gaps(shop)) == 2


def test_a_day_off_that_the_sales_have_shown_is_no_gap_but_a_forgotten_monday_is(shop):
    import_lines(shop, [sale for sale in steady_lines(MAY[9], days=27) if sale[2].weekday() != 6])
    import_lines(shop, steady_lines(MAY[16], days=6))
    import_lines(shop, steady_lines(MAY[23], days=5))

    assert (missing(shop), gaps(shop)) == ([18], [(18, 18, None)])


def test_a_weekday_that_the_owner_calls_closed_is_no_gap(shop, owner):
    import_lines(shop, steady_lines(MAY[9], days=6))
    import_lines(shop, steady_lines(MAY[16], days=6))

    owner.post(
        url("forecasts:settings", shop), {"horizon_weeks": 8, "method": "auto", "closed_weekdays": [6]}
    )

    shop = type(shop).objects.get(pk=shop.pk)
    assert (missing(shop), gaps(shop)) == ([], [])


@pytest.mark.parametrize(("units", "unlearnt"), [(10, [9, 10]), (1, [])])
def test_a_source_that_is_behind_is_asked_about_and_only_a_large_one_holds_the_forecast_back(
    shop, owner, units, unlearnt
):
    accept(owner, shop, till(30, 1, 10))
    accept(owner, shop, marketplace(units, 1, 8), source_name="Shopee")
    assert (missing(shop), gaps(shop)) == (unlearnt, [(9, 10, "Shopee")])

    answer(owner, shop, "nothing")

    assert (missing(shop), gaps(shop)) == ([], [])


def test_a_source_that_has_been_silent_for_over_four_weeks_is_out_of_use(shop, owner):
    accept(owner, shop, till(10, 1, 31))
    accept(owner, shop, marketplace(9, 1, 2))

    assert (missing(shop), gaps(shop)) == ([], [])


def test_the_stock_allows_for_the_share_of_a_source_that_is_behind(shop, owner):
    certain_shop(shop, products=[("B01", "Beras", "", "", 10, 1000)])
    import_lines(shop, steady_lines(day(shop, -4), 39, [("B01", "Beras", "", "", 30, 1000)]), add=True)
    owner.post(url("sales:withdraw_answer", shop, shop.gap_answers.get().pk))
    import_lines(shop, [("B01", "Beras", day(shop, -1), 10)], forecast=True)

    count(shop, 500, on=-5)

    assert (line(shop).stock, line(shop).is_estimate) == (500 - 5 * 40, True)
    assert "Kasir 2" in owner.get(url("restock:list", shop)).text
