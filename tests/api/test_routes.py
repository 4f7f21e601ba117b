import json
import re
import subprocess
from unittest.mock import ANY

import pytest
from django.test import Client

from funanmart.shops.models import ApiToken, Membership, Role, User
from tests.support.api import ApiShop, as_csv, day, sold
from tests.support.installations import run
from tests.support.server import ROOT, Server
from tests.support.shops import client_for, import_lines, url
from tests.support.uploads import stored

RICE = sold("rice", 10, -14)


def units(shop):
    return sum(stored(shop.stored).values())


def test_the_committed_openapi_file_is_the_one_that_is_served(db):
    """`make openapi` rewrites it."""
    assert Client().get("/api/v1/openapi.json").json() == json.loads((ROOT / "docs/openapi.json").read_text())


def test_a_file_whose_storing_was_cut_off_is_not_listed(shop):
    shop.stored.uploads.create(file_name="half.csv", state="reading")

    assert shop.rows("sales/") == []


def test_status_is_busy_until_an_upload_shows_in_the_restock_list(shop):
    shop.send_file("sales/", as_csv(RICE))

    assert shop.call("get", "status/")["busy"]
    assert shop.call("get", "restock/") == {"items": [], "count": 0}
    assert shop.row("rice") == {
        **{"code": "rice", "name": "Rice", "supplier": None, "unit_cost": None, "stock": None, "on_order": 0},
        **{
            "expected_demand": 100,
            "target_stock": ANY,
            "order": None,
            "order_on": str(day(0)),
            "without_count": 70,
        },
        "warnings": [],
    }


def test_a_file_with_a_question_waits_for_a_person_and_can_be_discarded(shop):
    upload = shop.send_file("sales/", "Date,Item,Qty\n04/03/2026,Beras,1\n03/04/2026,Teh,2\n")

    [problem] = shop.work()["problems"]
    assert problem.startswith("file.csv: ")
    assert "04/03/2026" in problem

    shop.call("delete", f"sales/{upload['id']}/")
    assert shop.rows("sales/") == []


def test_a_file_of_another_layout_and_other_sales_is_not_guessed_at(shop):
    shop.upload(RICE, source="")
    shop.send_file("sales/", as_csv(sold("rice", 3, -14, Category="Sembako")))

    assert shop.work()["problems"] == [
        "file.csv: It is not clear which till or marketplace these sales are from."
    ]
    assert units(shop) == 140


def test_files_sent_twice_or_in_a_burst_count_once_and_the_last_one_holds(shop):
    for lines in (RICE, RICE, sold("rice", 12, -2), sold("rice", 11, -2)):
        shop.send_file("sales/", as_csv(lines))

    assert (len(shop.rows("sales/")), units(shop)) == (3, 120 + 22)


def test_two_named_tills_may_sell_the_same(shop):
    shop.upload(RICE, source="front")
    shop.upload(RICE, source="back")
    shop.upload(RICE, source="BACK")

    assert ([each["source"] for each in shop.rows("sales/")], units(shop)) == (["back", "front"], 280)


def test_a_script_that_names_the_till_of_earlier_uploads_does_not_double_them(shop):
    import_lines(shop.stored, [("rice", "Rice", day(-n), 10) for n in range(3, 15)])

    shop.upload(RICE, source="Kasir")

    assert (units(shop), shop.stored.sources.get().name) == (140, "Kasir")


def test_a_till_that_takes_anothers_place_is_not_held_back_by_it(shop):
    shop.upload(sold("rice", 10, -28, -8), source="old")
    shop.upload(sold("rice", 10, -7), source="new")
    shop.count("rice", 100, on=-5)

    assert shop.row("rice")["stock"] == 50


def test_a_staff_token_undoes_and_redoes_only_what_it_sent(shop):
    staff, theirs = ApiShop(shop.stored, Role.STAFF), shop.upload(RICE)
    own = staff.upload(sold("rice", 5, 0, 0))

    assert "only their own" in staff.send("delete", f"sales/{theirs['id']}/").json()["detail"]
    staff.call("delete", f"sales/{own['id']}/")
    assert units(shop) == 140
    assert (staff.post(f"sales/{own['id']}/redo/")["state"], units(shop)) == ("imported", 145)


def test_a_product_keeps_what_is_left_out_and_loses_what_is_null(shop):
    shop.post("products/", code="007", name="Teh", supplier="Grosir", pack_size=24, unit_cost=833.33333)

    changed = shop.post("products/", code=7, supplier="GROSIR", pack_size=None, barcodes=["8992771234567"])

    assert [changed[name] for name in ("code", "name", "supplier", "pack_size", "unit_cost")] == [
        "007",
        "Teh",
        "Grosir",
        None,
        833.333,
    ]
    assert shop.rows("products/", code="8992771234567") == shop.rows("products/", q="te") == [changed]
    assert shop.post("suppliers/", name="grosir", lead_days=2, order_weekdays=[3, 0, 3]) == {
        **{"name": "Grosir", "phone": None, "lead_days": 2, "order_weekdays": [0, 3], "minimum_order": None},
        "closed_days": [],
        "credit_days": None,
        "pack_name": None,
    }


def test_a_count_stands_for_the_morning_and_a_merged_code_converts(shop):
    for code in ("carton", "piece"):
        shop.post("products/", code=code)
    shop.post("products/merge/", code="carton", into="piece", factor=24)

    shop.post("movements/", code="carton", kind="received", quantity=2)
    shop.count("piece", 5)

    assert shop.rows("stock/", code="carton") == [{"code": "piece", "name": "piece", "stock": 53}]
    assert shop.post("products/unmerge/", code="carton")["merged_into"] is None


def test_an_order_from_draft_to_a_delivery_that_is_taken_back(shop):
    shop.upload(RICE)
    shop.post("products/", code="rice", supplier="Grosir")
    shop.count("rice", 0)
    draft = shop.post("orders/", supplier="Grosir", lines=[{"code": "rice", "quantity": 7}])
    order = shop.post(
        "orders/", supplier="Grosir", lines=[{"code": "rice", "quantity": 40}], sent=True, due_on=day(5)
    )
    assert (draft["state"], order["state"], order["due_on"], shop.row("rice")["on_order"]) == (
        "draft",
        "sent",
        str(day(5)),
        40,
    )

    shop.post(f"orders/{order['id']}/deliveries/", lines=[{"code": "rice", "quantity": 15}])
    assert shop.post(f"orders/{order['id']}/deliveries/")["state"] == "received"
    assert shop.send("post", f"orders/{order['id']}/deliveries/").status_code == 409
    last = shop.rows("movements/", code="rice")[0]
    shop.call("delete", f"movements/{last['id']}/")

    assert (last["quantity"], last["recorded_by"].endswith(" (Script)")) == (25, True)
    assert (shop.row("rice")["stock"], shop.row("rice")["on_order"]) == (15, 25)
    shop.post(f"orders/{order['id']}/cancel/")
    shop.post(f"orders/{draft['id']}/send/")
    assert [each["id"] for each in shop.rows("orders/", state="sent")] == [draft["id"]]


def test_lists_are_paged(shop):
    for code in "abcde":
        shop.post("products/", code=code)

    page = shop.call("get", "products/", limit=2, offset=3)

    assert ([each["code"] for each in page["items"]], page["count"]) == (["d", "e"], 5)


COUNT = {"code": "rice", "kind": "count", "quantity": 1}
LINES = [{"code": "rice", "quantity": 1}]


@pytest.mark.parametrize(
    ("method", "route", "fields", "status", "cause"),
    [
        ("post", "movements/", COUNT | {"code": "tea"}, 404, "no product “tea”"),
        ("post", "movements/", COUNT | {"kind": "sold"}, 422, "kind: "),
        ("post", "movements/", COUNT | {"quantity": -1}, 422, "quantity: "),
        ("post", "movements/", COUNT | {"quantity": float("nan")}, 422, "quantity: "),
        ("post", "movements/", COUNT | {"kind": "waste", "quantity": 0}, 422, "above 0"),
        ("post", "movements/", COUNT | {"date": "2999-01-01"}, 422, "up to today"),
        ("post", "movements/", COUNT | {"outlet": "Pasar"}, 404, "no outlet “Pasar”"),
        ("post", "products/", {"code": "new", "packsize": 6}, 422, "packsize: "),
        ("post", "products/", {"code": "new", "supplier": "X", "pack_size": 0}, 422, "pack_size: "),
        ("post", "products/", {"code": "new", "shelf_life_days": 10**30}, 422, "shelf_life_days: "),
        ("post", "products/", {"code": "a\0b"}, 422, "code: "),
        ("post", "products/merge/", {"code": "rice", "into": "rice"}, 422, "with itself"),
        ("post", "suppliers/", {"name": "X", "phone": "12"}, 422, "not a phone number"),
        ("post", "suppliers/", {"name": "X", "lead_days": -1}, 422, "lead_days: "),
        ("post", "suppliers/", {"name": "X", "order_weekdays": [7]}, 422, "order_weekdays.0: "),
        ("post", "orders/", {"supplier": "X", "lines": LINES}, 404, "no supplier “X”"),
        (
            "post",
            "orders/",
            {"supplier": None, "lines": LINES, "sent": True, "due_on": "2001-01-01"},
            422,
            "within a year",
        ),
        ("post", "sales/", {}, 422, "file: "),
        ("get", "restock/", {"limit": 0}, 422, "limit: "),
        ("get", "restock/", {"code": "\0"}, 422, "code: "),
        ("get", "restock", {}, 404, "no such route"),
        ("delete", "restock/", {}, 405, "only GET"),
        ("delete", f"movements/{10**30}/", {}, 404, "nothing with that id"),
    ],
)
def test_a_refusal_names_its_cause_in_english_and_changes_nothing(shop, method, route, fields, status, cause):
    shop.post("products/", code="rice")
    shop.client.defaults["HTTP_ACCEPT_LANGUAGE"] = "id"

    response = shop.send(method, route, **fields)

    assert (response.status_code, cause in response.json()["detail"]) == (status, True), response.text
    own = shop.stored
    assert [rows.count() for rows in (own.products, own.suppliers, own.movements, own.orders)] == [1, 0, 0, 0]


def test_a_token_is_shown_once_stored_hashed_and_ends_when_it_is_revoked(shop):
    admin, address = client_for(shop.stored, Role.ADMIN), url("shops:tokens", shop.stored)
    [secret] = re.findall(r"fm_\w+", admin.post(address, {"name": "Kasir", "role": Role.VIEWER}).text)
    program, token = Client(headers={"Authorization": f"Bearer {secret}"}), ApiToken.objects.get(name="Kasir")

    assert secret not in admin.get(address).text + str(list(ApiToken.objects.values()))
    assert program.get("/api/v1/status/").status_code == 200
    assert admin.post(address, {"name": "All", "role": Role.OWNER}).context["form"].errors
    admin.post(url("shops:revoke_token", shop.stored, token.pk))
    assert program.get("/api/v1/status/").status_code == 401


def test_a_token_may_do_no_more_than_its_maker_still_may(shop):
    Membership.objects.update(role=Role.VIEWER)
    assert shop.send("post", "products/", code="rice").status_code == 403

    User.objects.update(is_active=False)
    assert shop.send("get", "status/").status_code == 401


@pytest.mark.parametrize(
    ("flags", "cause"), [(["--country", "XX"], "country: "), (["--owner", "a b"], "owner: ")]
)
@pytest.mark.slow
def test_add_shop_refuses_a_bad_value(tmp_path, flags, cause):
    done = run(["manage", "add_shop", "Toko", "--owner", "sari", *flags], FUNANMART_DATA_DIR=str(tmp_path))

    assert (done.returncode, cause in done.stderr) == (1, True)


@pytest.mark.slow
def test_the_examples_of_the_manual_run_against_a_real_server(tmp_path):
    script = "\n".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)[1:])
    (tmp_path / "sales.csv").write_text(as_csv(sold("B01", 10, -28)))
    with Server(tmp_path) as server:
        made = run(
            ["manage", "add_shop", "Toko Sari", "--owner", "sari"], FUNANMART_DATA_DIR=str(server.data_dir)
        )
        given = {"API": f"{server.url}/api/v1", "TOKEN": made.stdout.splitlines()[-1], "no_proxy": "*"}
        done = subprocess.run(
            ["sh", "-ec", script],
            cwd=tmp_path,
            env=server.environment | given,
            capture_output=True,
            text=True,
            timeout=180,
        )

    [row] = json.loads(done.stdout[done.stdout.rindex('{"items"') :])["items"]
    assert (row["supplier"], row["stock"], row["on_order"]) == ("Grosir Timur", 25, 48)
