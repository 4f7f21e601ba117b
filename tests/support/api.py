"""A shop driven through the API. The test is its worker, and forecasts use the default method."""

from datetime import timedelta

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from funanmart.shops import tokens
from funanmart.shops.models import Role
from tests.support import clock
from tests.support.shops import client_for, run_due_jobs


def day(offset):
    return clock.today() + timedelta(offset)


def sold(code, units, first, last=-1, **more):
    """Till lines for the days from `first` to `last`, counted from today. `more` are further columns."""
    each = units if callable(units) else lambda _: units
    days = [n for n in range(first, last + 1) if each(n)]
    return [
        {"Date": day(n), "Product Code": code, "Product Name": code.title(), "Quantity": each(n)} | more
        for n in days
    ]


def as_csv(lines):
    rows = [lines[0], *(line.values() for line in sorted(lines, key=lambda line: line["Date"]))]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def token_client(shop, role, outlet_ids=()):
    maker = client_for(shop, Role.OWNER).user.memberships.get()
    return Client(
        enforce_csrf_checks=True,
        headers={"Authorization": f"Bearer {tokens.issue(maker, 'Script', role, outlet_ids)}"},
    )


class ApiShop:
    def __init__(self, shop, role=Role.ADMIN, outlet_ids=()):
        self.stored, self.client = shop, token_client(shop, role, outlet_ids)

    def send(self, method, route, **fields):
        """Gives the response, whatever its status."""
        more = {"content_type": "application/json"} if method == "post" else {}
        return getattr(self.client, method)(f"/api/v1/{route}", fields if method != "delete" else "", **more)

    def call(self, method, route, **fields):
        response = self.send(method, route, **fields)
        assert response.status_code < 300, response.text
        return response.json() if response.content else {}

    def post(self, route, **fields):
        return self.call("post", route, **fields)

    def work(self):
        """Only what is due, so that a job which the API left waiting shows as `busy`."""
        run_due_jobs()
        return self.call("get", "status/")

    def settle(self):
        assert self.work() == {"busy": False, "problems": []}

    def send_file(self, route, text, **fields):
        response = self.client.post(
            f"/api/v1/{route}", {"file": SimpleUploadedFile("file.csv", text.encode()), **fields}
        )
        assert response.status_code == 202, response.text
        return response.json()

    def upload(self, lines, source="till"):
        upload = self.send_file("sales/", as_csv(lines), **({"source": source} if source else {}))
        self.settle()
        return upload

    def count(self, code, quantity, on=0, **more):
        return self.post("movements/", code=code, kind="count", quantity=quantity, date=day(on), **more)

    def rows(self, route, **query):
        self.settle()
        return self.call("get", route, **query)["items"]

    def row(self, code, **query):
        [row] = self.rows("restock/", code=code, **query)
        return row

    def forecast(self, code, **query):
        """Two weeks, from today."""
        by_day = {row["date"]: row["forecast"] for row in self.rows("forecasts/", code=code, **query)}
        return [by_day[str(day(n))] for n in range(14)]
