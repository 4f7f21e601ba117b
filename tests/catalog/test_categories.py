import random
from contextlib import suppress

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from funanmart.catalog import arranging
from funanmart.catalog.models import Category
from funanmart.catalog.tree import Tree
from funanmart.forecasts.models import ForecastSettings
from funanmart.jobs.changes import mark_changed
from funanmart.jobs.models import State
from funanmart.shops.models import Role
from funanmart.wording import UserError
from tests.support.catalog import add_event, category_ids, event_reach, places, upload_next_week
from tests.support.races import at_once
from tests.support.shops import client_for, import_lines, make_shop, run_jobs, undo, url
from tests.support.sweeps import sweep


def change(client, shop, name, action, /, **data):
    address = url("catalog:category", shop, category_ids(shop)[name])
    return client.post(address, {"action": action, **data}, follow=True).text


def test_an_admin_builds_a_deep_tree_and_moves_a_branch(shop, admin):
    admin.post(url("catalog:categories", shop), {"new_name": "  A "})
    for depth in range(1, 8):
        change(admin, shop, " › ".join("ABCDEFGH"[:depth]), "add", new_name="ABCDEFGH"[depth])

    change(admin, shop, "A › B › C › D › E › F › G", "move", parent="none")

    assert list(category_ids(shop))[-3:] == ["A › B › C › D › E › F", "G", "G › H"]


def test_a_later_upload_keeps_every_change_and_new_products_follow_them(stocked, admin):
    ids = category_ids(stocked)
    change(admin, stocked, "Minuman", "rename", name="Drinks")
    change(admin, stocked, "Sembako › Pokok", "move", parent=ids["Minuman"])
    change(admin, stocked, "Sembako › Dapur", "merge", target=ids["Sembako › Pokok"])
    change(admin, stocked, "Sembako", "delete")

    upload_next_week(
        stocked, ("G04", "Garam", "Sembako", "Dapur", 1, 1), ("K05", "Kopi", "Minuman", "", 1, 1)
    )

    assert list(category_ids(stocked)) == ["Drinks", "Drinks › Pokok"]
    assert places(stocked) == {
        **dict.fromkeys(["B01", "M02", "G04"], "Drinks › Pokok"),
        **dict.fromkeys(["T03", "K05"], "Drinks"),
    }


def test_deleting_moves_the_contents_up_for_good(stocked, admin):
    change(admin, stocked, "Sembako › Pokok", "delete")
    change(admin, stocked, "Minuman", "delete")

    import_lines(stocked, [("T03", "Teh", stocked.today(), 1, "Sembako", "Dapur")])

    assert places(stocked) == {"B01": "Sembako", "M02": "Sembako › Dapur", "T03": ""}


def test_undoing_an_upload_keeps_a_category_that_was_moved(stocked):
    ids = category_ids(stocked)
    arranging.move(stocked, ids["Sembako › Pokok"], ids["Minuman"])

    undo(stocked.uploads.get())

    assert list(category_ids(stocked)) == ["Minuman", "Minuman › Pokok"]


def test_subcategories_of_the_same_name_merge_too(stocked, admin):
    change(admin, stocked, "Minuman", "add", new_name="POKOK")

    change(admin, stocked, "Sembako", "merge", target=category_ids(stocked)["Minuman"])

    assert list(category_ids(stocked)) == ["Minuman", "Minuman › Dapur", "Minuman › POKOK"]
    assert places(stocked)["B01"] == "Minuman › POKOK"


def test_changes_that_would_break_the_tree_are_refused(stocked, admin):
    before, foreign = category_ids(stocked), arranging.add(make_shop("Other"), None, "Theirs")

    for place in (before["Sembako"], before["Sembako › Pokok"], foreign.pk):
        assert "can no longer be chosen" in change(admin, stocked, "Sembako", "move", parent=place)
        assert "can no longer be chosen" in change(admin, stocked, "Sembako", "merge", target=place)
    assert "already a category “Minuman”" in change(admin, stocked, "Sembako", "rename", name="minuman")
    assert "already a category" in change(admin, stocked, "Sembako", "add", new_name="Pokok")
    assert admin.post(url("catalog:category", stocked, foreign.pk), {"action": "delete"}).status_code == 404

    assert category_ids(stocked) == before


@pytest.mark.parametrize("changes", sweep(60, slow=[300]))
def test_any_run_of_changes_leaves_a_tree_with_every_product_and_distinct_siblings(stocked, changes):
    chance = random.Random(7)
    for _ in range(changes):
        pks = [*Tree(stocked).names] or [arranging.add(stocked, None, "a").pk]
        one, other, name = chance.choice(pks), chance.choice([*pks, None]), chance.choice("abAc")
        step, *arguments = chance.choice(
            [(arranging.add, other, name)] * 6
            + [(arranging.move, one, other), (arranging.rename, {one: name})] * 2
            + [(arranging.merge, one, other), (arranging.delete, one)]
        )
        with suppress(UserError):
            step(stocked, *arguments)
        reachable = {name.casefold() for name in category_ids(stocked)}
        assert len(reachable) == stocked.categories.count()
    assert stocked.products.count() == 3


def test_two_admins_at_once_cannot_make_a_cycle(transactional_db):
    shop = make_shop()
    a, b = (arranging.add(shop, None, name).pk for name in "AB")

    def moving(category, parent):
        client = client_for(shop, Role.ADMIN)
        return lambda: client.post(
            url("catalog:category", shop, category), {"action": "move", "parent": parent}
        )

    refused, _ = sorted(at_once(moving(a, b), moving(b, a)), key=lambda answer: answer.status_code)

    assert "cannot go inside itself" in refused.text
    assert list(category_ids(shop)) in (["A", "A › B"], ["B", "B › A"])


def test_a_move_into_a_category_that_was_just_deleted_is_refused(stocked):
    ids = category_ids(stocked)
    arranging.delete(stocked, ids["Minuman"])

    with pytest.raises(UserError, match="no longer exists"):
        arranging.move(stocked, ids["Sembako"], ids["Minuman"])


@pytest.mark.parametrize(
    ("name", "action", "codes"),
    [
        ("Sembako", "merge", ["B01", "M02"]),
        ("Sembako", "delete", ["B01", "M02"]),
        ("Sembako › Pokok", "merge", ["B01"]),
        ("Sembako › Pokok", "delete", ["B01"]),
    ],
)
def test_an_event_stays_on_the_same_products(stocked, admin, name, action, codes):
    ids = category_ids(stocked)
    add_event(stocked, category_id=ids[name])

    page = change(admin, stocked, name, action, target=ids["Minuman"])

    assert "“Promo” still applies to the same products" in page
    assert event_reach(stocked) == [codes]


def test_an_event_that_both_categories_had_counts_once_after_a_merge(stocked):
    ids = category_ids(stocked)
    for name in ("Sembako", "Minuman"):
        add_event(stocked, category_id=ids[name])

    arranging.merge(stocked, ids["Sembako"], ids["Minuman"])

    assert event_reach(stocked) == [["B01", "M02", "T03"]]


def test_an_empty_category_is_kept_while_it_has_an_event(shop, admin):
    add_event(shop, category=arranging.add(shop, None, "Parcels"))

    assert "Remove it from the calendar first" in change(admin, shop, "Parcels", "delete")
    assert (shop.categories.count(), shop.events.count()) == (1, 1)


def test_merging_knows_everything_that_refers_to_a_category():
    """A new reference needs handing over in `arranging.py`, and then its place here."""
    relations = [field for field in Category._meta.get_fields(include_hidden=True) if field.one_to_many]

    assert {r.related_model.__name__ for r in relations} == {
        "Category",
        "Product",
        "TillCategory",
        "Event",
        "Promotion",
        "Override",
    }


def test_bare_codes_are_pointed_out_and_named_in_one_form(shop, admin):
    tills = {"01": "<b>Beras</b>", "K-12": "Teh", "7UP": "Soda", "Vitamin B12": "Pil"}
    lines = [(name, name, shop.today(), 1, category) for category, name in tills.items()]
    import_lines(shop, lines)
    assert "2 categories have only a code" in admin.get(url("catalog:categories", shop)).text
    assert "For example: &lt;b&gt;Beras" in admin.get(url("catalog:name_codes", shop)).text

    admin.post(url("catalog:name_codes", shop), {category_ids(shop)["01"]: "Sembako"})
    import_lines(shop, lines)

    assert list(category_ids(shop)) == ["7UP", "K-12", "Sembako", "Vitamin B12"]


def test_a_burst_of_changes_leads_to_one_run_and_the_older_run_still_opens(stocked, admin):
    ForecastSettings.objects.create(shop=stocked, method="four-week-average")
    mark_changed(stocked)
    run_jobs()
    old, ids = stocked.runs.get(), category_ids(stocked)

    change(admin, stocked, "Minuman", "rename", name="Drinks")
    change(admin, stocked, "Sembako › Pokok", "move", parent=ids["Minuman"])
    change(admin, stocked, "Sembako", "delete")

    stocked.refresh_from_db()
    assert stocked.data_version == old.data_version + 3
    assert stocked.jobs.filter(state=State.QUEUED).count() == 1
    run_jobs()
    assert [run.is_out_of_date for run in stocked.runs.all()] == [False, True]
    assert "Pokok" in admin.get(url("forecasts:category", stocked, ids["Sembako"]), {"run": old.pk}).text


@pytest.mark.parametrize("route", ["catalog:categories", "catalog:products", "catalog:name_codes"])
@pytest.mark.slow
def test_a_list_takes_no_more_queries_with_more_rows(stocked, admin, route, django_assert_num_queries):
    with CaptureQueriesContext(connection) as few:
        admin.get(url(route, stocked))
    count = len(few)
    upload_next_week(stocked, *((f"N{n}", f"New {n}", f"{n}", f"{n}.1", 1, 1) for n in range(60)))

    with django_assert_num_queries(count):
        assert len(admin.get(url(route, stocked)).context["page"]) >= 20


def test_staff_see_the_tree_but_cannot_change_it(stocked):
    staff, address = (
        client_for(stocked, Role.STAFF),
        url("catalog:category", stocked, category_ids(stocked)["Sembako"]),
    )

    page = staff.get(address).text

    assert ("Pokok" in page, "Rename" in page) == (True, False)
    assert staff.post(address, {"action": "delete"}).status_code == 403
