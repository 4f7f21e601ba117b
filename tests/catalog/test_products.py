import pytest

from funanmart.catalog import editing
from funanmart.catalog.models import Status
from funanmart.forecasts import history
from funanmart.purchasing import merging
from funanmart.wording import UserError
from tests.support.catalog import add_event, category_ids, event_reach, places, upload_next_week
from tests.support.shops import make_shop, url


def ids(shop):
    return dict(shop.products.values_list("code", "pk"))


def listed(client, shop, **query):
    return [product.code for product in client.get(url("catalog:products", shop), query).context["page"]]


def daily_units(shop):
    sales = history.load(shop.outlet)
    return {
        product.code: units[-1]
        for product, units in zip(sales.catalogue.products, sales.history.units, strict=True)
    }


def merge(client, shop, code, target, factor):
    address = url("purchasing:merge_product", shop, ids(shop)[code])
    return client.post(address, {"target": target, "factor": factor}, follow=True).text


def version(shop):
    shop.refresh_from_db()
    return shop.data_version


def test_search_and_filters(stocked, admin):
    stocked.products.filter(code="M02").update(status=Status.DISCONTINUED)
    stocked.products.filter(code="T03").update(category=None)

    assert listed(admin, stocked, q="ras b0") == ["B01"]
    assert listed(admin, stocked, category=category_ids(stocked)["Sembako"]) == ["B01", "M02"]
    assert listed(admin, stocked, category="none") == ["T03"]
    assert listed(admin, stocked, status="discontinued") == ["M02"]
    assert listed(admin, stocked, status="x", category="-1", page="z") == ["B01", "M02", "T03"]


def test_an_edit_outlives_an_upload(stocked, admin):
    before = version(stocked)
    admin.post(
        url("catalog:edit_product", stocked, ids(stocked)["B01"]),
        {"name": "<b>Rice</b>", "category": "none", "status": "discontinued"},
    )
    assert version(stocked) > before

    upload_next_week(stocked)

    rice = stocked.products.get(code="B01")
    assert (rice.name, rice.category, rice.status) == ("<b>Rice</b>", None, Status.DISCONTINUED)
    assert "&lt;b&gt;Rice" in admin.get(url("catalog:products", stocked)).text


def test_ticked_products_change_and_only_a_real_change_outdates_the_forecast(stocked, admin):
    theirs = make_shop("Other").products.create(code="X", name="X")
    ticked = {"products": [ids(stocked)["B01"], theirs.pk], "category": category_ids(stocked)["Minuman"]}
    before = version(stocked)

    for _ in range(2):
        admin.post(url("catalog:products", stocked), {**ticked, "action": "category"})
        admin.post(url("catalog:products", stocked), {**ticked, "action": "status", "status": "excluded"})

    assert version(stocked) == before + 2
    assert places(stocked) == {"B01": "Minuman", "M02": "Sembako › Dapur", "T03": "Minuman"}
    assert daily_units(stocked) == {"M02": 4, "T03": 2}
    theirs.refresh_from_db()
    assert (theirs.category, theirs.status) == (None, Status.ACTIVE)


def test_everything_means_all_that_the_filter_lists_and_never_more(stocked, admin):
    everything = {"everything": "on", "action": "status", "status": "excluded"}

    for category in (category_ids(stocked)["Sembako"], 999_999):
        admin.post(f"{url('catalog:products', stocked)}?category={category}", everything)

    assert daily_units(stocked) == {"T03": 2}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"category": "none"}, "Tick at least one product"),
        ({"everything": "on", "category": ""}, "Choose a category first"),
        ({"everything": "on", "action": "status"}, "Choose a status first"),
        ({"products": "9" * 30, "category": "none"}, "less than or equal"),
    ],
)
def test_an_incomplete_bulk_change_says_what_is_missing(stocked, admin, data, message):
    before = places(stocked)

    assert message in admin.post(url("catalog:products", stocked), data, follow=True).text
    assert places(stocked) == before


def test_merges_convert_stay_flat_outlive_an_upload_and_can_be_taken_back(stocked, admin):
    before = version(stocked)
    merge(admin, stocked, "T03", "minyak", "12")
    merge(admin, stocked, "M02", "B01", "0.5")
    assert version(stocked) == before + 2

    upload_next_week(stocked)

    assert daily_units(stocked) == {"B01": 10 + 4 * 0.5 + 2 * 12 * 0.5}
    assert (listed(admin, stocked), listed(admin, stocked, status="merged")) == (["B01"], ["M02", "T03"])
    assert "Counts as 6 × Beras" in admin.get(url("catalog:products", stocked), {"q": "teh"}).text

    before = version(stocked)
    admin.post(url("catalog:unmerge_product", stocked, ids(stocked)["T03"]))

    assert daily_units(stocked) == {"B01": 12, "T03": 2}
    assert version(stocked) == before + 1


def test_merges_that_would_lose_sales_are_refused(stocked, admin):
    stocked.products.filter(code="M02").update(status=Status.EXCLUDED)

    assert "No product has that code" in merge(admin, stocked, "T03", "T03", "1")
    assert "is not on sale" in merge(admin, stocked, "T03", "M02", "1")
    for factor in ("0", "-1", "nan", "a dozen"):
        assert 'id="id_factor_error"' in merge(admin, stocked, "T03", "B01", factor)

    assert daily_units(stocked) == {"B01": 10, "T03": 2}


def test_two_products_cannot_be_merged_into_each_other(stocked):
    tea, rice = ids(stocked)["T03"], ids(stocked)["B01"]
    merging.merge(stocked, tea, rice)

    with pytest.raises(UserError, match="already merged"):
        merging.merge(stocked, rice, tea)


def test_an_event_follows_its_product_through_a_merge_and_back(stocked):
    tea, rice = ids(stocked)["T03"], ids(stocked)["B01"]
    add_event(stocked, product_id=tea)

    merging.merge(stocked, tea, rice)
    assert event_reach(stocked) == [["B01"]]

    editing.unmerge(stocked, tea)
    assert event_reach(stocked) == [["T03"]]


def test_the_edit_form_starts_at_the_products_category_and_keeps_names_as_text(stocked, admin):
    drinks = category_ids(stocked)["Minuman"]
    stocked.categories.filter(pk=drinks).update(name="<b>")

    page = admin.get(url("catalog:edit_product", stocked, ids(stocked)["T03"])).text

    assert page.count(" selected>") == 1
    assert f'<option value="{drinks}" selected>&lt;b&gt;</option>' in page
