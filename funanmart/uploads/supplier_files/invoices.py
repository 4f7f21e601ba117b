"""A purchase file's invoices, each with the supplier, the day and the outlet that it has in this shop."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.utils import timezone

from funanmart.purchasing import terms
from funanmart.purchasing.models import Supplier
from funanmart.purchasing.open_orders import AwaitedGoods
from funanmart.reading import FileKind, Invoice, name_key
from funanmart.sales.models import Upload, UploadState
from funanmart.shops import outlets
from funanmart.shops.models import Outlet
from funanmart.ui.forms import EARLIEST_DAY
from funanmart.uploads.supplier_files.preview import Choice
from funanmart.uploads.supplier_files.rows import FileRows, Row
from funanmart.wording import Message, gettext_noop

BAD_DAY = gettext_noop("%(day)s cannot be the day of a delivery.")
OTHER_OUTLET = gettext_noop("These goods are for another outlet.")


@dataclass(eq=False)
class Invoiced:
    invoice: Invoice
    rows: list[Row]
    supplier: Supplier | None
    day: date
    outlet: Outlet
    is_supplier_guessed: bool  # neither the file nor a person has named one

    @property
    def supplier_id(self) -> int | None:
        return self.supplier.pk if self.supplier else None

    @property
    def supplier_name(self) -> str:
        return self.supplier.name if self.supplier else ""

    @cached_property
    def number_key(self) -> str:
        return name_key(self.invoice.number)


class Invoices:
    def __init__(self, upload: Upload, rows: FileRows, choice: Choice) -> None:
        self.upload = upload
        self.rows = rows
        self.choice = choice
        self.listed: list[Invoiced] = []  # by day
        self.unplaced: dict[str, int | None] = {}  # the file's names that are no known outlet's
        shop = upload.shop
        self._allowed = [each for each in shop.outlets.all() if _may_use(upload, each)]
        self._awaited: dict[int, AwaitedGoods] = {}  # by outlet
        self._regulars: dict[int, dict[int, int]] = {}  # by outlet and product: its supplier's id

        by_invoice: dict[int, list[Row]] = defaultdict(list)
        for row in rows.rows:
            by_invoice[id(row.invoice)].append(row)
        names = list(dict.fromkeys(own[0].invoice.outlet for own in by_invoice.values()))
        self.places = {name: self._outlet(name, is_the_only_name=len(names) == 1) for name in names}
        sent_on = timezone.localdate(upload.created_at, shop.zone)
        for own in by_invoice.values():
            invoice = own[0].invoice
            day = invoice.day or choice.day or sent_on
            outlet = self.places[invoice.outlet]
            if outlet and EARLIEST_DAY <= day <= shop.today():
                name = invoice.supplier or choice.supplier
                supplier = self._guess_supplier(own, day, outlet) if name is None else rows.supplier(name)
                self.listed.append(Invoiced(invoice, own, supplier, day, outlet, name is None))
            else:
                for row in own:
                    rows.report(row.line, Message(BAD_DAY, day=day) if outlet else Message(OTHER_OUTLET))
        self.listed.sort(key=lambda each: each.day)

    @property
    def outlet_ids(self) -> dict[str, int | None]:
        """By the file's name for each."""
        return {name: outlet.pk if outlet else None for name, outlet in self.places.items()}

    def _outlet(self, name: str, is_the_only_name: bool) -> Outlet | None:
        shop = self.upload.shop
        if name in self.choice.outlets:  # the form has checked that the person works there
            return shop.outlets.filter(pk=self.choice.outlets[name] or 0).first()
        sent_for = self.upload.outlet or (self._allowed[0] if len(self._allowed) == 1 else None)
        if not name and sent_for:
            return sent_for
        earlier = self._placed_before
        if name and (named := outlets.named(shop, name)):
            return named if named in self._allowed else None
        if name and name_key(name) in earlier:
            return next((each for each in self._allowed if each.pk == earlier[name_key(name)]), None)
        # A till may print a department's name, such as "UTM", although the shop has a single outlet.
        if is_the_only_name and not shop.has_outlets and not any(earlier.values()):
            return sent_for
        likeliest = sent_for if is_the_only_name else None
        self.unplaced[name] = likeliest.pk if likeliest else None
        return likeliest  # the preview shows what its first answer would do

    @cached_property
    def _placed_before(self) -> dict[str, int | None]:
        earlier = self.upload.shop.uploads.filter(kind=FileKind.PURCHASES, state=UploadState.IMPORTED)
        every = earlier.exclude(places={}).order_by("pk").values_list("places", flat=True)
        return {name_key(name): pk for places in every for name, pk in places.items()}

    def _guess_supplier(self, rows: list[Row], day: date, outlet: Outlet) -> Supplier | None:
        """Whoever most of the goods are awaited from, or else are all bought from."""
        if outlet.pk not in self._awaited:
            self._awaited[outlet.pk] = AwaitedGoods(outlet)
        awaiting: Counter[int] = Counter()
        for row in rows:
            lines = self._awaited[outlet.pk].fitting(row.product, day)
            awaiting.update({line.order.supplier_id for line in lines if line.order.supplier_id})
        likely = [pk for pk, count in awaiting.most_common(1) if 2 * count >= len(rows)]
        if not likely:
            regulars = self._regulars_in(outlet)
            likely = list({regulars[row.product.kept_id] for row in rows if row.product.pk > 0})
        by_id = {supplier.pk: supplier for supplier in self.rows.suppliers.values()}
        return by_id.get(likely[0]) if len(likely) == 1 else None

    def _regulars_in(self, outlet: Outlet) -> dict[int, int]:
        if outlet.pk not in self._regulars:
            ids = list({row.product.kept_id for row in self.rows.rows if row.product.pk > 0})
            self._regulars[outlet.pk] = dict(zip(ids, terms.load(outlet, ids).supplier.tolist(), strict=True))
        return self._regulars[outlet.pk]


def _may_use(upload: Upload, outlet: Outlet) -> bool:
    return upload.sender_outlets is None or outlet.pk in upload.sender_outlets
