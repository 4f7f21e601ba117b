import pytest
from django.core.exceptions import ValidationError
from django.utils import translation

from funanmart.catalog import parts
from funanmart.catalog.units import Units
from funanmart.purchasing import merging
from funanmart.shops.models import Role
from funanmart.ui.forms import UnitsField
from funanmart.wording import UserError
from tests.support.ordering import certain_shop, count, day, line, product
from tests.support.shops import STEADY, client_for, import_lines, run_jobs, url

NOODLES = Units("pcs", {"dus": 40})


@pytest.mark.parametrize(
    ("typed", "pack", "units"),
    [
        ("2x40+5", 1, 85),
        ("2 * 40 + 5", 40, 85),
        ("2 dus 5", 1, 85),
        ("2 DUS + 5 pcs", 40, 85),
        ("1 lusin", 1, 12),
        ("2×3×4", 1, 24),
        ("1,5", 40, 60),
        ("2+1", 40, 120),
        ("1.200", 1, 1200),
    ],
)
def test_a_quantity_may_be_a_sum(typed, pack, units):
    with translation.override("id"):
        assert UnitsField(NOODLES.size_of, pack).clean(typed) == units


@pytest.mark.parametrize(
    "typed", ["2x", "x2", "2**3", "5+", "dus", "2 slof", "1e9", "nan", "-1", "2 3", "9" * 400]
)
def test_but_nothing_else(typed):
    with pytest.raises(ValidationError):
        UnitsField(NOODLES.size_of).clean(typed)


def test_units_are_named_on_the_products_page(stocked, admin):
    address = url("catalog:edit_product", stocked, product(stocked).pk)
    fields = {"name": "Beras", "category": "none", "status": "active", "unit_name": "KG"}

    admin.post(address, {**fields, "other_unit_0": "Karung", "size_0": "25"})
    twice = admin.post(address, {**fields, "other_unit_0": "kilo", "size_0": "2"})

    assert product(stocked).units == Units("kg", {"karung": 25})
    assert "a name of its own" in twice.text


def test_a_product_added_by_hand_meets_its_sales_later(stocked):
    staff, fields = (
        client_for(stocked, Role.STAFF),
        {"name": "Telur Ayam", "category": "none", "unit_name": "kg"},
    )

    staff.post(url("catalog:new_product", stocked), fields)
    again = staff.post(url("catalog:new_product", stocked), {**fields, "name": "TELUR AYAM"})
    import_lines(stocked, [("E1", "Telur ayam", day(stocked, -1), 2)])

    assert "You already have “Telur Ayam”" in again.text
    assert (stocked.products.count(), product(stocked, "E1").unit) == (4, "weight")


@pytest.fixture
def hampers(shop):
    """Three hampers a day hold 2 rice each, and a gift box a day holds 2 hampers and a ribbon."""
    certain_shop(shop, products=[*STEADY, ("H", "Parsel", "", "", 3, 1), ("G", "Kado", "", "", 1, 1)])
    rice, hamper, box = (product(shop, code).pk for code in ("B01", "H", "G"))
    ribbon = shop.products.create(code="R", name="Pita").pk
    parts.change(shop, {hamper: {rice: 2}, box: {hamper: 2, ribbon: 0.5}})
    return shop


def test_parts_of_parts_are_used_up_and_ordered(hampers):
    count(hampers, 100, on=-2)
    count(hampers, 3, "R", on=-2)

    assert (line(hampers).stock, line(hampers).expected) == (100 - 2 * 20, 10 * 20)
    assert (line(hampers, "R").stock, line(hampers, "R").order) == (2, 3)
    assert [line(hampers, code).to_order for code in ("H", "G")] == [None, None]


def test_the_overview_counts_a_hamper_once_and_a_ribbon_is_no_dead_stock(hampers, owner):
    count(hampers, 3, "R")
    run_jobs()

    page = owner.get(url("reports:overview", hampers))

    assert page.context["expected"] == 28 * (10 + 4 + 2 + 3 + 1)
    assert page.context["cards"]["dead_stock"]["lines"] == []


def test_nothing_is_made_of_itself(hampers, owner):
    refused = owner.post(
        url("catalog:set_part", hampers, product(hampers).pk), {"part": "G", "quantity": 1}, follow=True
    )

    assert "cannot be made of itself" in refused.text
    with pytest.raises(UserError, match="made of itself"):
        merging.merge(hampers, product(hampers).pk, product(hampers, "H").pk)
    assert (product(hampers).merged_into, product(hampers).parts.count()) == (None, 0)


def test_a_part_is_taken_out_with_a_quantity_of_0(hampers, owner):
    owner.post(url("catalog:set_part", hampers, product(hampers, "H").pk), {"part": "B01", "quantity": 0})

    assert line(hampers).expected == 100
