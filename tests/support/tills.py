"""Local stand-ins for the tills' services, with a shop's records that a test can change."""

import json
import threading
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from django.utils import timezone

TOKEN = "kunci-rahasia-7781"
CUSTOMER = "pelanggan-rahasia"
CUT_OFF = "cut off"


@dataclass
class Receipt:
    number: int
    code: str
    quantity: float
    moment: datetime
    store: str
    arrived: datetime
    is_refund: bool = False
    is_cancelled: bool = False


class StandIn:
    """`interfere(path, query)` may return a status, or CUT_OFF, in the place of the real answer."""

    page_size, has_codes = 25, True

    def __init__(self):
        self.token, self.interfere, self.retry_after = TOKEN, lambda path, query: None, None
        self.stores, self.names = {"s1": "Pusat"}, {"rice": "Beras", "oil": "Minyak"}
        self.receipts, self.stock, self.exchanges = [], {}, []
        self._server = HTTPServer(("127.0.0.1", 0), _Handler)
        self._server.till = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self._server.shutdown()
        self._server.server_close()

    def sell(self, code, quantity, first, last=None, store="s1", hour=6, **more):
        """One receipt a day, at this hour in UTC. Gives the last."""
        for offset in range(first, (first if last is None else last) + 1):
            moment = datetime.combine(timezone.now().date() + timedelta(offset), time(hour), UTC)
            facts = {"arrived": moment, **more}
            self.receipts.append(Receipt(len(self.receipts), code, quantity, moment, store, **facts))
        return self.receipts[-1]

    def page(self, listed, rows, query):
        start = query.pop("start", 0)
        more = {"cursor": json.dumps(query | {"start": start + self.page_size})}
        rest = rows[start:]
        return 200, ({listed: rest[: self.page_size]} if rest else {}) | (
            more if rest[self.page_size :] else {}
        )


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self._answer(dict(parse_qsl(urlsplit(self.path).query)))

    def do_POST(self):
        self._answer(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))

    def _answer(self, sent):
        till, path = self.server.till, urlsplit(self.path).path
        query = json.loads(sent["cursor"]) if "cursor" in sent else dict(sent)
        status = (
            till.interfere(path, query) if self.headers["Authorization"] == f"Bearer {till.token}" else 401
        )
        refusal = {"errors": [{"code": "REFUSED", "details": self.headers["Authorization"]}]}
        status, content = (status, refusal) if status else till.answer(self.command, path, query)
        till.exchanges.append((self.command, path, sent, status, content))
        body = json.dumps(content).encode()
        self.send_response(200 if status == CUT_OFF else status)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Location", f"{till.url}/elsewhere")
        if till.retry_after:
            self.send_header("Retry-After", till.retry_after)
        self.end_headers()
        self.wfile.write(body[:10] if status == CUT_OFF else body)

    def log_message(self, *arguments):
        pass


class Loyverse(StandIn):
    key, label, sales_path = "loyverse", "Loyverse", "/receipts"
    history_days = None  # 31 on the free plan
    refund_sign = 1

    def answer(self, method, path, query):
        assert method == "GET"
        if path == "/receipts":
            return self._receipts(query)
        listed, rows = {
            "/stores": ("stores", [{"id": pk, "name": name} for pk, name in self.stores.items()]),
            "/categories": ("categories", [{"id": "c1", "name": "Sembako"}]),
            "/suppliers": ("suppliers", [{"id": "p1", "name": "Grosir Jaya"}]),
            "/items": ("items", [self._item(code) for code in self.names]),
            "/inventory": (
                "inventory_levels",
                [
                    {"store_id": store, "variant_id": f"v-{code}", "in_stock": units}
                    for (store, code), units in self.stock.items()
                ],
            ),
        }[path]
        return self.page(listed, rows, query)

    def _item(self, code):
        variants = [{"variant_id": f"v-{code}", "sku": code * self.has_codes, "cost": 9000.5}]
        return {
            "item_name": self.names[code],
            "category_id": "c1",
            "primary_supplier_id": "p1",
            "track_stock": True,
            "variants": variants,
        }

    def _receipts(self, query):
        """Newest first, so the plan's limit is met in the middle of paging."""
        start, end = (datetime.fromisoformat(query[f"created_at_{side}"]) for side in ("min", "max"))
        found = sorted(
            (each for each in self.receipts if start <= each.arrived <= end),
            key=lambda each: each.arrived,
            reverse=True,
        )
        shown = found[: query.get("start", 0) + self.page_size]
        if self.history_days and shown and shown[-1].arrived < timezone.now() - timedelta(self.history_days):
            return 402, {"errors": [{"code": "PAYMENT_REQUIRED"}]}
        return self.page("receipts", [self._receipt(each) for each in found], query)

    def _receipt(self, each):
        quantity = each.quantity * (self.refund_sign if each.is_refund else 1)
        line = {
            "variant_id": f"v-{each.code}",
            "sku": each.code * self.has_codes,
            "item_name": each.code.title(),
            "quantity": quantity,
        }
        return {
            "receipt_number": f"1-{each.number}",
            "receipt_type": "REFUND" if each.is_refund else "SALE",
            "store_id": each.store,
            "customer_id": CUSTOMER,
            "note": CUSTOMER,
            "receipt_date": each.moment.isoformat(),
            "created_at": each.arrived.isoformat(),
            "cancelled_at": each.arrived.isoformat() if each.is_cancelled else None,
            "line_items": [line | {"total_money": 12.5 * quantity}],
        }


class Square(StandIn):
    key, label, sales_path = "square", "Square", "/v2/orders/search"

    def answer(self, method, path, query):
        if (method, path) == ("GET", "/v2/locations"):
            return 200, {"locations": [{"id": pk, "name": name} for pk, name in self.stores.items()]}
        if (method, path) == ("GET", "/v2/catalog/list"):
            category = {"type": "CATEGORY", "id": "c1", "category_data": {"name": "Sembako"}}
            return self.page("objects", [*map(self._item, self.names), category], query)
        if (method, path) == ("POST", "/v2/inventory/counts/batch-retrieve"):
            counts = [
                {
                    "location_id": store,
                    "catalog_object_id": f"v-{code}",
                    "state": "IN_STOCK",
                    "quantity": str(units),
                }
                for (store, code), units in self.stock.items()
            ]
            return self.page("counts", counts, query)
        assert (method, path) == ("POST", self.sales_path)
        [(field, period)] = query["query"]["filter"]["date_time_filter"].items()
        if len(query["location_ids"]) > 10 or query["query"]["sort"]["sort_field"] != field.upper():
            return 400, {"errors": [{"category": "INVALID_REQUEST_ERROR", "code": "BAD_REQUEST"}]}
        start, end = (datetime.fromisoformat(period[f"{side}_at"]) for side in ("start", "end"))
        found = [
            each
            for each in self.receipts
            if start <= each.moment <= end and each.store in query["location_ids"]
        ]
        return self.page("orders", [self._order(each) for each in found], query)

    def _item(self, code):
        variation = {
            "type": "ITEM_VARIATION",
            "id": f"v-{code}",
            "item_variation_data": {"sku": code * self.has_codes, "name": "Regular", "track_inventory": True},
        }
        item = {"name": self.names[code], "reporting_category": {"id": "c1"}, "variations": [variation]}
        return {"type": "ITEM", "id": f"i-{code}", "item_data": item}

    def _order(self, each):
        money = {"amount": round(1250 * each.quantity), "currency": "USD"}
        line = {
            "catalog_object_id": f"v-{each.code}",
            "name": each.code.title(),
            "quantity": str(each.quantity),
            "item_type": "ITEM",
            "total_money": money,
        }
        return {
            "id": f"o{each.number}",
            "location_id": each.store,
            "customer_id": CUSTOMER,
            "created_at": each.moment.isoformat(),
            "state": "CANCELED" if each.is_cancelled else "COMPLETED",
            **({"returns": [{"return_line_items": [line]}]} if each.is_refund else {"line_items": [line]}),
        }
