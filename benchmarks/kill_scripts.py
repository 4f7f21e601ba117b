"""The scripts that write to a shop through the API while `kills.py` kills it, and their audits.

Each write has a quantity that no other has, so it can be found again. A write is confirmed once its
answer has arrived.
"""

import time
from collections import Counter
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any

import requests

PATIENCE_SECONDS = 120
PAGE = 10_000
Line = tuple[str, float]  # a product's code, and a quantity


class Api:
    def __init__(self, base_url: str, token: str) -> None:
        self.url, self.session = f"{base_url}/api/v1/", requests.Session()
        self.session.trust_env = False  # no proxy from the environment
        self.session.headers["Authorization"] = f"Bearer {token}"

    def call(self, method: str, route: str, **options: Any) -> Any:
        answer = self.session.request(method, self.url + route, timeout=PATIENCE_SECONDS, **options)
        if not answer.ok:
            raise RuntimeError(f"{method} {route} answered {answer.status_code}: {answer.text[:500]}")
        return answer.json()

    def post(self, route: str, **body: Any) -> Any:
        return self.call("POST", route, json=body)

    def items(self, route: str, **query: Any) -> list[dict[str, Any]]:
        found: list[dict[str, Any]] = []
        while True:
            page = self.call("GET", route, params={**query, "limit": PAGE, "offset": len(found)})
            found += page["items"]
            if len(found) >= page["count"]:
                return found


@dataclass
class Write:
    lines: list[Line]
    is_confirmed: bool = False


def audit(writes: list[Write], stored: Counter[Line]) -> Counter[str]:
    """An unanswered write may be stored or not, but not in part and not twice."""
    tally: Counter[str] = Counter()
    for write in writes:
        copies = [stored[line] for line in write.lines]
        tally["Confirmed" if write.is_confirmed else "Unanswered"] += 1
        tally["Lost"] += write.is_confirmed and not any(copies)
        tally["Doubled"] += max(copies) > 1
        tally["Wrong"] += any(copies) and not all(copies)
    tally["Wrong"] += len(stored.keys() - {line for write in writes for line in write.lines})
    return tally


def _ledger(api: Api, codes: list[str]) -> Counter[Line]:
    return Counter((code, row["quantity"]) for code in codes for row in api.items("movements/", code=code))


class Movements:
    CODES = ["M1"]
    KINDS = ("count", "received", "waste", "returned")

    def __init__(self) -> None:
        self.writes: list[Write] = []

    def step(self, api: Api) -> None:
        code, number = self.CODES[0], len(self.writes) + 1
        self.writes.append(write := Write([(code, number)]))
        api.post("movements/", code=code, kind=self.KINDS[number % len(self.KINDS)], quantity=number)
        write.is_confirmed = True

    def audits(self, api: Api) -> dict[str, Counter[str]]:
        return {"Movements": audit(self.writes, _ledger(api, self.CODES))}


class Deliveries:
    """Orders of three products, each of which arrives in two vans."""

    CODES = ["D1", "D2", "D3"]

    def __init__(self) -> None:
        self.orders: list[Write] = []
        self.vans: list[Write] = []
        self.van_loads: dict[float, tuple[float, float]] = {}  # by the quantity ordered

    def step(self, api: Api) -> None:
        number = len(self.orders) + 1
        loads = self.van_loads[2 * number + 0.5] = (number, number + 0.5)
        order = self._post(api, self.orders, "orders/", sum(loads), supplier=None, sent=True)
        for load in loads:
            self._post(api, self.vans, f"orders/{order['id']}/deliveries/", load)

    def _post(self, api: Api, writes: list[Write], route: str, quantity: float, **more: Any) -> Any:
        writes.append(write := Write([(code, quantity) for code in self.CODES]))
        answer = api.post(route, lines=[{"code": code, "quantity": quantity} for code in self.CODES], **more)
        write.is_confirmed = True
        return answer

    def audits(self, api: Api) -> dict[str, Counter[str]]:
        ledger = _ledger(api, self.CODES)
        lines = [line for order in api.items("orders/") for line in order["lines"]]
        orders = audit(self.orders, Counter((line["code"], line["quantity"]) for line in lines))
        for line in lines:  # what an order says has arrived is what the ledger has
            arrived = sum(load * ledger[line["code"], load] for load in self.van_loads[line["quantity"]])
            orders["Wrong"] += line["received"] != arrived
        return {"Orders": orders, "Deliveries": audit(self.vans, ledger)}


class Imports:
    """A file for each day, going back from today, with a product of its own.

    A file that got no answer is sent again. A confirmed one is not, so it has to get in by itself.
    """

    UNITS = 20_000  # in as many lines
    COUNTED = 5 * UNITS

    def __init__(self) -> None:
        self.days = [_today()]
        self.is_confirmed = self.is_imported = False  # of the last day
        self.attempts = 0

    def step(self, api: Api) -> None:
        self._send(api, min(self.days) - timedelta(days=1))

    def _send(self, api: Api, day: date) -> None:
        self.days.append(day)
        self.is_confirmed = self.is_imported = False
        self.finish(api)

    def finish(self, api: Api) -> None:
        """Until the last day is imported."""
        day, deadline = self.days[-1], time.monotonic() + PATIENCE_SECONDS
        if not self.is_confirmed:
            text = "Date,Product code,Product name,Quantity\n" + f"{day},S{day},Sold {day},1\n" * self.UNITS
            self.attempts += 1
            api.call("POST", "sales/", files={"file": (f"{day}.csv", text)}, data={"source": "Till"})
            self.is_confirmed = True
        while not self.is_imported:
            if time.monotonic() > deadline:
                raise SystemExit(f"{day}.csv was confirmed and never imported: {api.call('GET', 'status/')}")
            time.sleep(0.05)
            self.is_imported = day in _imported_days(api.call("GET", "sales/", params={"limit": 5})["items"])

    def audits(self, api: Api) -> dict[str, Counter[str]]:
        """The stored sales show in the stock, once each product has a count on the morning of its day."""
        while max(self.days) < _today():  # the run has passed midnight
            self._send(api, max(self.days) + timedelta(days=1))
        for day in self.days:
            api.post("movements/", code=f"S{day}", kind="count", quantity=self.COUNTED, date=str(day))
        stock, uploads = {row["code"]: row["stock"] for row in api.items("stock/")}, api.items("sales/")
        sold = [self.COUNTED - stock[f"S{day}"] for day in self.days]
        listed = Counter(_imported_days(uploads))
        tally = {
            "Confirmed": len(self.days),
            "Unanswered": self.attempts - len(self.days),
            "Lost": sold.count(0) + len(set(self.days) - set(listed)),
            "Doubled": sum(units > self.UNITS for units in sold) + listed.total() - len(listed),
            "Wrong": sum(units != 0 and units < self.UNITS for units in sold),
        }
        if left_over := len(uploads) - listed.total():
            print(f"Unanswered files that are still listed as not imported: {left_over}.")
        return {"Imports": Counter(tally)}


def _imported_days(uploads: list[dict[str, Any]]) -> list[date]:
    return [date.fromisoformat(upload["first_day"]) for upload in uploads if upload["state"] == "imported"]


def _today() -> date:
    return datetime.now(UTC).date()
