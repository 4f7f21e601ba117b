"""Short ways to order, receive and look things up through the API, without waiting for forecasts."""

from tests.support.api import ApiShop, day, sold
from tests.support.reuse import built_once
from tests.support.uploads import work

REPORT = "LAPORAN PEMBELIAN\nTanggal,No Faktur,Pemasok,Kode Barang,Nama Barang,Jumlah,Harga\n"


class Buyer(ApiShop):
    def get(self, route, **query):
        return self.call("get", route, **query)["items"]

    def order(self, supplier="Timur", outlet=None, **quantities):
        lines = [{"code": code, "quantity": quantity} for code, quantity in quantities.items()]
        return self.post("orders/", supplier=supplier, lines=lines, sent=True, outlet=outlet)["id"]

    def deliver(self, order, quantity, on=0, code="rice", invoice=None, **line):
        lines = [{"code": code, "quantity": quantity, **line}]
        return self.post(f"orders/{order}/deliveries/", date=day(on), lines=lines, **(invoice or {}))

    def buy(self, quantity, supplier="Timur", outlet=None, code="rice", **delivery):
        """Ordered and delivered. Gives the id of its movement."""
        self.deliver(self.order(supplier, outlet, **{code: quantity}), quantity, code=code, **delivery)
        return self.stored.movements.latest("pk").pk

    def move(self, kind, quantity, on=0, code="rice", **more):
        return self.post("movements/", code=code, kind=kind, quantity=quantity, date=day(on), **more)

    def take_back(self, movement):
        self.call("delete", f"movements/{movement}/")

    def product(self, code="rice"):
        return self.get("products/", code=code)[0]

    def cost(self, code="rice"):
        return self.product(code)["unit_cost"]

    def stock(self, code="rice", **query):
        return self.get("stock/", code=code, **query)[0]["stock"]

    def amounts(self):
        return [bill["amount"] for bill in self.get("bills/")]

    def lots(self, code="rice", **query):
        """Each lot's quantity, and its days of arrival and expiry counted from today."""
        offsets = {str(day(offset)): offset for offset in range(-200, 400)}
        lots = self.get("lots/", code=code, **query)
        return [(lot["quantity"], offsets[lot["arrived_on"]], offsets.get(lot["expires_on"])) for lot in lots]

    def import_file(self, text, route="purchases/", **fields):
        """Gives the upload, whether it went in or waits."""
        upload = self.send_file(route, text, **fields)
        work()
        return self.stored.uploads.get(pk=upload["id"])

    def undo(self, upload):
        self.call("delete", f"sales/{upload.pk}/")


def report(*lines):
    """Each line has a day counted from today, an invoice number, a supplier, a code, a quantity, a cost."""
    rows = (
        (day(on), number, supplier, code, code.title(), *rest) for on, number, supplier, code, *rest in lines
    )
    return REPORT + "".join(",".join(map(str, row)) + "\n" for row in rows)


@built_once
def start_with_rice(shop):
    shop.upload(sold("tea", 20, -56) + sold("rice", 10, -56) + sold("yoghurt", 2, -56))
    shop.post("products/", code="rice", supplier="Timur", unit_cost=3000, price=3500)
    shop.count("rice", 20)
    shop.settle()


@built_once
def start_with_two_outlets(shop):
    shop.upload(sold("rice", 10, -56, Outlet="Pusat") + sold("rice", 4, -56, Outlet="Pasar"))
    shop.post("products/", code="rice", supplier="Timur", unit_cost=3000, price=3500)
    shop.settle()
