"""Promotions and the owner's own figures, through their pages."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from funanmart.catalog import arranging
from funanmart.forecasts import storage
from tests.support.ordering import count, day, line, merge, product
from tests.support.shops import import_lines, run_jobs, start_with_lines, steady_lines, url


def forecast(shop, code):
    shop.jobs.update(not_before=shop.created_at)
    run_jobs()
    return storage.product_forecasts(storage.current_run(shop), [product(shop, code).pk]).daily[0]


def send(owner, shop, content, **fields):
    file = SimpleUploadedFile("promo.csv", content if isinstance(content, bytes) else content.encode())
    return owner.post(url("promotions:sheet", shop), {"file": file, **fields}, follow=True)


@pytest.fixture
def steady(shop):
    start_with_lines(shop, steady_lines(day(shop, -1)))


def test_a_categorys_promotion_raises_its_products_and_shows_what_is_expected(shop, owner, steady):
    staples = shop.categories.get(name="Sembako")
    fields = {"category": staples.pk, "first_day": day(shop, 2), "name": "<b>Brosur</b>"}
    assert (
        "A price goes with a single product"
        in owner.post(url("promotions:add", shop), fields | {"price": "9.000"}).text
    )
    owner.post(url("promotions:add", shop), fields)

    assert forecast(shop, "B01")[1:4] == pytest.approx([10, 15, 10], rel=0.1)
    assert "Expected: 1.5 × the usual" in owner.get(url("promotions:list", shop)).text
    assert "&lt;b&gt;Brosur" in owner.get(url("reports:product", shop, product(shop).pk)).text
    assert "Brosur" not in owner.get(url("reports:product", shop, product(shop, "T03").pk)).text


def test_a_deeper_discount_is_expected_to_sell_more(shop, owner, steady):
    owner.post(url("promotions:add", shop), {"product": "Beras", "first_day": day(shop, 1), "price": "8.400"})
    forecast(shop, "B01")

    # 30% off, where 10% off gives 1.5, and sales go with the price to the power of -2.
    assert shop.promotions.get().uplift == pytest.approx(1.5 * (0.9 / 0.7) ** 2, abs=0.05)


def test_a_sheet_saves_its_good_rows_once_and_names_the_others(shop, owner, steady):
    year = shop.today().year
    text = (
        f"Daftar promo\n\nKode Barang;Nama Barang;Kategori;Mulai;Sampai;Jenis;Harga Promo\n"
        f"B01;;;13/01/{year};19/01/{year};Brosur;Rp 9.500\n;Teh;;01/02/{year};;;\n"
        f";;Sembako > Dapur;14/02/{year};20/02/{year};;\n"
        f"Z9;;;13/01/{year};;;\nB01;;;besok;;;\nB01;;;15/03/{year};;;murah\n"
    )
    send(owner, shop, text)
    page = send(owner, shop, text).text

    stored = shop.promotions.order_by("first_day")
    assert [
        (str(each.product or each.category), f"{each.last_day:%d/%m}", each.price) for each in stored
    ] == [
        ("Beras", "19/01", 9500),
        ("Teh", "01/02", None),
        ("Dapur", "20/02", None),
    ]
    for cause in (
        "Rows left out: 3",
        "no product or category “Z9”",
        "“besok” is not a date",
        "“murah” is not a price",
    ):
        assert cause in page


@pytest.mark.parametrize("kind", ["csv", "csv-semicolon", "xlsx"])
def test_the_downloaded_sheet_comes_back_as_it_was(shop, owner, steady, kind):
    owner.post(
        url("promotions:add", shop),
        {"product": "B01", "first_day": day(shop, 1), "price": "8400", "name": "=1+1"},
    )
    owner.post(
        url("promotions:add", shop), {"category": product(shop).category_id, "first_day": day(shop, 3)}
    )
    owner.post(url("promotions:add", shop), {"first_day": day(shop, 5), "last_day": day(shop, 6)})
    facts = shop.promotions.values_list("product", "category", "first_day", "last_day", "name", "price")
    before, content = list(facts), owner.get(url("promotions:download", shop), {"format": kind}).getvalue()
    shop.promotions.all().delete()

    send(owner, shop, content)

    assert list(facts.all()) == before


def test_dates_that_can_be_read_two_ways_are_asked_about(shop, owner, steady):
    text = f"code,first_day\nB01,03/04/{shop.today().year}\n"

    assert "which number is the day" in send(owner, shop, text).text
    send(owner, shop, text, date_order="mdy")
    assert shop.promotions.get().first_day.month == 3
    assert "not a table" in send(owner, shop, b"%PDF-1.7").text


def test_discounts_in_the_sales_are_offered_until_they_are_confirmed_or_set_aside(shop, owner):
    cheap = {"B01": range(-30, -23), "M02": range(-20, -15), "T03": range(-25, 0)}
    import_lines(
        shop,
        [
            (code, code, day(shop, n), *((30, "", "", 2400) if n in days else (10, "", "", 1000)))
            for code, days in cheap.items()
            for n in range(-70, 0)
        ],
    )
    found = url("promotions:found", shop)
    rice, oil = owner.get(found).context["page"]
    assert (rice.product.code, rice.first_day, rice.last_day, rice.price) == (
        "B01",
        day(shop, -30),
        day(shop, -24),
        80,
    )

    owner.post(found, {"products": [oil.key], "decline": ""})
    assert "not listed here: 1." in owner.get(found, headers={"HX-Request": "true"}).text
    owner.post(found, {"everything": "on"})

    assert "Nothing to confirm" in owner.get(found).text
    forecast(shop, "B01")
    assert [(each.product.code, each.uplift) for each in shop.promotions.listed()] == [
        ("B01", pytest.approx(3, abs=0.3))
    ]


def test_a_figure_for_a_product_that_never_sold_is_forecast_and_ordered(shop, owner, steady):
    cake = shop.products.create(code="K1", name="Kue")
    days = {"first_day": day(shop, 4), "last_day": day(shop, 5)}
    owner.post(url("forecasts:add_override", shop), {"product": "K1", "units": "2x40", **days})

    assert forecast(shop, "K1")[3:7] == pytest.approx([0, 40, 40, 0], abs=0.5)
    count(shop, 0, "K1")
    assert 80 <= line(shop, "K1").order <= 200
    assert "your figure is 80, and the model's is 0." in owner.get(url("reports:product", shop, cake.pk)).text


def test_a_categorys_figure_outlives_the_category_and_is_judged_once_its_days_are_in(shop, owner, steady):
    staples, days = shop.categories.get(name="Sembako"), {"first_day": day(shop, 0), "last_day": day(shop, 0)}
    assert (
        "have passed"
        in owner.post(url("forecasts:add_override", shop), {"units": 5, "first_day": day(shop, -2)}).text
    )
    owner.post(url("forecasts:add_override", shop), {"category": staples.pk, "units": 28, **days})
    owner.post(url("forecasts:add_override", shop), {"product": "T03", "units": 9, **days})
    arranging.delete(shop, staples.pk)

    assert [forecast(shop, code)[0] for code in ("B01", "M02", "T03")] == pytest.approx([20, 8, 9], rel=0.01)

    sold = [
        ("B01", "Beras", day(shop, 0), 22),
        ("M02", "Minyak", day(shop, 0), 4),
        ("T03", "Teh", day(shop, 0), 2),
    ]
    import_lines(shop, sold, forecast=True)
    verdicts = owner.get(url("accuracy:page", shop)).context["verdicts"]
    assert {(each.sold, round(each.override.model_units), each.better) for each in verdicts} == {
        (26, 14, "owner"),
        (2, 2, "model"),
    }


def test_a_figure_and_a_price_keep_their_meaning_when_their_product_is_merged(shop, owner, steady):
    shop.products.create(code="DUS", name="Beras dus")
    owner.post(
        url("forecasts:add_override", shop), {"product": "DUS", "units": 10, "first_day": day(shop, 0)}
    )
    owner.post(url("promotions:add", shop), {"product": "DUS", "first_day": day(shop, 3), "price": "259.200"})
    merge(shop, "DUS", "B01", 24)

    assert forecast(shop, "B01")[0] == pytest.approx(240)
    assert shop.overrides.get().model_units == pytest.approx(10 / 24, rel=0.05)
    assert shop.promotions.get().uplift == 1.5  # 10% off 24 × 12,000


def test_a_sheet_takes_the_promotions_price_and_erases_nothing(shop, owner, steady):
    send(owner, shop, f"Kode,Mulai,Jenis,Harga promo,Harga\nB01,{day(shop, 1)},Brosur,9000,12000\n")
    send(owner, shop, f"Kode,Mulai,Harga promo\nB01,{day(shop, 1)},-\n")

    assert list(shop.promotions.values_list("name", "price")) == [("Brosur", 9000)]
