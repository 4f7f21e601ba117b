"""The helpers that other tests rely on."""

import subprocess
import sys
from datetime import date

import pytest

from tests.support import clock
from tests.support.days import pass_days
from tests.support.ordering import certain_shop, count, line, product, set_terms
from tests.support.reuse import built_once
from tests.support.server import clean_environment
from tests.support.shops import import_lines, make_shop, steady_lines, undo
from tests.support.snapshots import differences, snapshot


def test_as_days_pass_the_shelf_empties_and_the_daily_work_is_done(shop):
    certain_shop(shop)
    count(shop, 500)
    mistake = import_lines(shop, steady_lines(date(2026, 11, 1), days=2))
    undo(mistake)

    pass_days(20)
    assert shop.today() == date(2027, 2, 9)
    assert line(shop).stock == pytest.approx(500 - 20 * 10)
    assert mistake.chunks.exists()

    pass_days(11)
    assert not mistake.chunks.exists()


def test_every_test_begins_on_the_same_day(shop):
    assert shop.today() == clock.today() == date(2027, 1, 20)


@pytest.mark.slow
def test_a_process_that_a_test_starts_has_its_clock():
    clock.advance(days=3)
    script = "from django.utils import timezone; print(timezone.now().date())"

    said = subprocess.check_output([sys.executable, "-c", script], env=clean_environment(), text=True)

    assert said == "2027-01-23\n"


def test_a_snapshot_shows_what_changed_in_its_shop_and_nothing_of_another(shop):
    certain_shop(shop)
    before = snapshot(shop)

    certain_shop(make_shop("Other"))
    assert snapshot(shop) == before

    set_terms(shop, shelf_life_days=5)
    count(shop, 7)
    found = differences(before, snapshot(shop))
    assert found["purchasing.productterms", product(shop).pk] == {"shelf_life_days": (None, 5)}
    assert found["stock.movement", shop.movements.get().pk] == "added"


def test_a_shop_is_built_again_when_it_starts_from_other_data(shop):
    @built_once
    def add_a_product(shop):
        shop.products.create(code=str(shop.products.count()))

    add_a_product(shop)
    add_a_product(shop)
    assert sorted(shop.products.values_list("code", flat=True)) == ["0", "1"]
