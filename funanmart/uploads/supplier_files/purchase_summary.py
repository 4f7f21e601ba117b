"""What the preview says about a purchase file."""

from funanmart.catalog.facts import Differences
from funanmart.purchasing import cost_rises
from funanmart.purchasing.tables import OUTLET_TERMS, SUPPLIERS, TERMS
from funanmart.stock.models import as_moment
from funanmart.uploads.item_lists.comparison import NEW_PRODUCTS
from funanmart.uploads.supplier_files import arrivals
from funanmart.uploads.supplier_files.base import SHOWN_LINES
from funanmart.uploads.supplier_files.preview import ShownLine, SupplierPreview
from funanmart.uploads.supplier_files.purchase_comparison import Comparison
from funanmart.wording import Message, gettext_noop

MOSTLY = 0.5

DELIVERIES = gettext_noop("New deliveries: %(count)s, with %(lines)s lines in all.")
ORDERS = gettext_noop("Open orders that these goods are for: %(count)s.")
COUNTED_SINCE = gettext_noop(
    "Lines that leave the stock as it is, since it was counted after them: %(count)s."
)
NEW_SUPPLIERS = gettext_noop("New suppliers: %(count)s.")
WITH_SUPPLIER = gettext_noop("Products that get a supplier: %(count)s.")
WITH_COST = gettext_noop("Products with a new cost: %(count)s.")
WITH_PACK = gettext_noop("Products that get a pack, from how they were bought: %(count)s.")
WITH_DAYS = gettext_noop("Suppliers that get order days, from when they delivered: %(count)s.")
KNOWN = gettext_noop("Lines that were entered before, and are not added again: %(count)s.")
DIFFERS = gettext_noop(
    "Lines that were entered with another quantity, which stays: %(count)s. "
    "“%(name)s” has %(stored)s on %(day)s, and the file says %(new)s."
)
OTHER_COST = gettext_noop(
    "Lines that were entered with another cost, which stays on their bill, such as “%(example)s”: %(count)s."
)
WHICH_OUTLET = gettext_noop("It is not clear which outlet these goods went to.")
MOSTLY_UNKNOWN = gettext_noop(
    "Most of these products are not among yours, such as “%(example)s”. They would be added as new ones."
)


def describe(compared: Comparison, preview: SupplierPreview) -> None:
    differences = _trial(compared)
    filled_in = {
        WITH_SUPPLIER: _count(differences, TERMS.name, "supplier_id"),
        WITH_PACK: _count(differences, TERMS.name, "pack_size"),
        WITH_DAYS: _count(differences, SUPPLIERS.name, "order_weekdays"),
    }
    changes = _changes(compared, differences, filled_in)
    preview.changes = changes + cost_rises.in_file(compared.shop, differences)
    preview.changes_something = bool(changes)
    preview.fills_terms = any(filled_in.values())
    preview.omissions = _omissions(compared)
    preview.conflicts = _conflicts(compared)
    preview.jumps = list(compared.judge.jumps.values())
    preview.lines = _last_lines(compared)

    listed = compared.invoices.listed
    guesses = {each.supplier_name for each in listed if not each.invoice.supplier}
    preview.lacks_supplier = len(guesses) == 1  # one answer could not stand for several suppliers
    preview.guessed_supplier = min(guesses, default="")
    preview.lacks_day = any(each.invoice.day is None for each in listed)
    preview.days = (listed[0].day, listed[-1].day) if listed else None
    preview.unplaced = compared.invoices.unplaced


def _trial(compared: Comparison) -> Differences:
    """What would change in the products, their terms and the suppliers."""
    facts = compared.rows.imagined()
    compared.step().apply(facts)
    compared.delivered(arrivals.quotes(compared.planned)).apply(facts)
    return facts.take_differences()


def _count(differences: Differences, table: str, field: str) -> int:
    changed = (difference for subject, difference in differences.items() if subject.table == table)
    return sum(after.get(field) != before.get(field) for before, after in changed)


def _changes(compared: Comparison, differences: Differences, filled_in: dict[str, int]) -> list[Message]:
    planned = compared.planned
    lines = sum(len(each.goods) for each in planned)
    costs = [_count(differences, table.name, "unit_cost") for table in (TERMS, OUTLET_TERMS)]
    counts = {
        ORDERS: len({each.order for each in planned if each.order}),
        COUNTED_SINCE: _counted_since(compared),
        NEW_PRODUCTS: len(compared.rows.new_products),
        NEW_SUPPLIERS: len(compared.rows.new_suppliers),
        WITH_COST: sum(costs),
        **filled_in,
    }
    changes = [Message(DELIVERIES, count=len(planned), lines=lines)] if lines else []
    return changes + [Message(text, count=count) for text, count in counts.items() if count]


def _counted_since(compared: Comparison) -> int:
    """How many of the new lines came before their product's last count."""
    last_counts = compared.shop.movements.filter(is_last_count=True)
    columns = last_counts.values_list("outlet", "product", "day", "at_opening", "moment")
    counted_at = {
        (outlet_id, product_id): (day, 0 if at_opening else moment)
        for outlet_id, product_id, day, at_opening, moment in columns
    }
    found = 0
    for each in compared.planned:
        came = (each.invoiced.day, as_moment(each.came_at))
        keys = [(each.invoiced.outlet.pk, goods.product.kept_id) for goods in each.goods]
        found += sum(counted_at.get(key, came) > came for key in keys)
    return found


def _omissions(compared: Comparison) -> list[Message]:
    stored = [(line, line.stored) for line in compared.bought if line.stored]
    omissions = []
    if known := sum(not line.has_other_quantity and not line.growth for line, _records in stored):
        omissions.append(Message(KNOWN, count=known))
    if differing := [(line, records) for line, records in stored if line.has_other_quantity]:
        line, records = differing[-1]
        omissions.append(
            Message(
                DIFFERS,
                count=len(differing),
                name=line.product.name,
                stored=records.quantity,
                day=records.day,
                new=line.quantity,
            )
        )
    if repriced := [line for line, records in stored if line.has_other_cost and records.unit_cost]:
        omissions.append(Message(OTHER_COST, example=repriced[-1].product.name, count=len(repriced)))
    return omissions


def _conflicts(compared: Comparison) -> list[Message]:
    conflicts = [Message(WHICH_OUTLET)] if compared.invoices.unplaced else []
    # A supplier's note may call every product by another name and code than the till does.
    new = compared.rows.new_products
    if len(new) > max(MOSTLY * len(compared.rows.in_file), 1) and compared.shop.products.exists():
        conflicts.append(Message(MOSTLY_UNKNOWN, example=new[0].name))
    return conflicts


def _last_lines(compared: Comparison) -> list[ShownLine]:
    rows = [(invoiced, row) for invoiced in compared.invoices.listed for row in invoiced.rows]
    shown = []
    for invoiced, row in rows[-SHOWN_LINES:]:
        _product, in_file = compared.rows.in_file[row.line.product.code]
        shown.append(
            ShownLine(
                name=row.product.name,
                supplier=invoiced.supplier_name,
                day=invoiced.day,
                quantity=row.quantity,
                unit=row.product.unit_name or in_file.unit_name,
                unit_cost=None if row.unit_cost is None else float(row.unit_cost),
            )
        )
    return shown
