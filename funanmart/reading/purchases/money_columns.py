"""Which column of money is the cost of one unit, which the line's amount, and which the selling price."""

import math
from collections import defaultdict
from itertools import pairwise
from statistics import median

from funanmart.reading.items.cells import amounts_in
from funanmart.reading.options import Choice, ColumnRole, Question
from funanmart.reading.purchases.columns import PRODUCT, PurchaseColumns
from funanmart.reading.purchases.costs import LEAST_SHARE, MOST_SHARE, agree
from funanmart.reading.purchases.figures import split_price
from funanmart.reading.values import numbers, units, words
from funanmart.reading.values.cells import text_of
from funanmart.wording import Message, gettext_noop

Role = ColumnRole
MOST = 0.6  # of the rows
DIFFERENT = 1.4  # quantities that differ by this factor show whether the money grows with them
ABOVE_THE_PRICE = 1.5  # no shop pays this many times its selling price for one unit

COST_OR_AMOUNT = gettext_noop("Is “%(column)s” the cost of one unit, or the amount of the whole line?")
PERCENT_OR_MONEY = gettext_noop("Is the discount under “%(column)s” in percent or in money?")
TAKEN_FOR_PACKS = gettext_noop(
    "“%(column)s” was read as the cost of a whole pack. If it is that of one piece, choose that as its role."
)


def assign_money(columns: PurchaseColumns, money_is_whole: bool, notes: list[Message]) -> None:
    """Raises Question where neither the headings nor the values tell."""
    if columns.is_price_list:
        _assign_offered_costs(columns, notes)
    else:
        _assign_cost_and_amount(columns)
        columns.take(Role.PRICE, columns.headed("price"))
        columns.take(Role.INVOICE_DISCOUNT, columns.headed("invoice_discount"))
        columns.take(Role.INVOICE_TOTAL, columns.headed("invoice_total"))
    for position in sorted(columns.headed("discount")):
        columns.give(_discount_role(columns, position, money_is_whole), position)


def _with_money(columns: PurchaseColumns, *kinds: str) -> list[int]:
    sample = columns.sample

    def has_money(position: int) -> bool:
        return sample.typical(position) > 0 or sample.share(position, lambda cell: split_price(cell)[1]) > 0

    return columns.headed(*kinds, test=has_money)


def _quantities(columns: PurchaseColumns) -> list[float]:
    """For each row of the sample, or NaN."""
    position = columns.positions[Role.QUANTITY][0]
    cells = [(amounts_in(row[position]) or [("", "")])[0][0] for row in columns.sample.rows]
    parsed = [numbers.parse(cell) for cell in cells]
    mark = numbers.proven_mark(parsed) or numbers.money_mark(parsed)
    return [number.value(mark) for number in parsed]


def _net_shares(columns: PurchaseColumns, cost: int, amount: int) -> list[float]:
    """The amount divided by quantity times cost, for each row that has all three."""
    sample = columns.sample
    rows = zip(_quantities(columns), sample.amounts(cost), sample.amounts(amount), strict=True)
    return [money / (count * each) for count, each, money in rows if count > 0 and each > 0 and money > 0]


def _multiplies(columns: PurchaseColumns, cost: int, amount: int) -> tuple[bool, bool]:
    """Whether quantity times cost gives the amount on most rows: exactly, and but for discounts or tax."""
    shares = _net_shares(columns, cost, amount)
    exact = sum(agree(share, 1) for share in shares)
    near = sum(LEAST_SHARE < share < MOST_SHARE for share in shares)
    return exact > MOST * len(shares), near > MOST * len(shares)


def _assign_cost_and_amount(columns: PurchaseColumns) -> None:
    costs = columns.positions[Role.COST] or _with_money(columns, "unit_cost", "cost", "vague_cost")
    headed = _with_money(columns, "total", "vague_total", "vague_quantity", "invoice_total")
    amounts = columns.positions[Role.TOTAL] or [p for p in headed if not _counts_goods(columns, p)]
    # On a supplier's invoice, "Harga Jual" is what the shop pays.
    possible_costs = costs or _with_money(columns, "price")
    pairs = [(cost, amount) for cost in possible_costs for amount in amounts]
    fitting = [pair for pair in pairs if _multiplies(columns, *pair)[0]]
    fitting = fitting or [pair for pair in pairs if costs and _multiplies(columns, *pair)[1]]
    if fitting:
        cost, amount = fitting[0]
        columns.take(Role.COST, [cost])
        columns.take(Role.TOTAL, [amount])
        return
    for position in [p for p in amounts if p not in columns.roles and _is_per_invoice(columns, p)]:
        columns.take(Role.INVOICE_TOTAL, [position])
        amounts = [other for other in amounts if other != position]
    if columns.has(Role.COST, Role.TOTAL) or (costs and amounts):
        columns.take(Role.COST, costs)
        columns.take(Role.TOTAL, [p for p in amounts if _may_be_the_amount(columns, p, costs)])
    elif costs or amounts:
        alone = [*costs, *amounts]
        # Some tills print one figure twice, as "Value in" and "Total value".
        same = [p for p in alone if columns.sample.cells(p) == columns.sample.cells(alone[0])]
        position = next((p for p in same if columns.kind(p) == "vague_total"), alone[0])
        columns.give(_cost_or_amount(columns, position), position)


def _counts_goods(columns: PurchaseColumns, position: int) -> bool:
    """As "Total Pcs" and "Berat" do, and a "Jumlah" of 80 beside 2 cartons of 40."""
    is_jumlah = "jumlah" in words.key(columns.header.labels[position])
    if columns.unit(position) or (columns.kind(position) == "vague_quantity" and not is_jumlah):
        return True
    return any(_multiplies(columns, size, position)[0] for size in columns.positions[Role.UNIT_SIZE])


def _may_be_the_amount(columns: PurchaseColumns, position: int, costs: list[int]) -> bool:
    """For a column that is not quantity times cost. It may be at selling prices, or be a small charge."""
    if any(_multiplies(columns, price, position)[0] for price in _with_money(columns, "price")):
        return False
    if columns.kind(position) == "total":
        return True
    is_jumlah = columns.kind(position) == "vague_quantity"
    return is_jumlah and all(columns.sample.typical(position) >= columns.sample.typical(p) for p in costs)


def _is_per_invoice(columns: PurchaseColumns, position: int) -> bool:
    """Whether each invoice has one figure in this column: on one of its rows, or the same on all."""
    number = columns.first(Role.RECEIPT)
    if number is None:
        return False
    figures: dict[str, list[str]] = defaultdict(list)
    invoice = ""
    for row in columns.sample.rows:
        invoice = text_of(row[number]) or invoice
        figures[invoice].append(text_of(row[position]))
    several = [texts for texts in figures.values() if len(texts) > 1]
    return bool(several) and all(len(set(texts) - {""}) == 1 for texts in several)


def _cost_or_amount(columns: PurchaseColumns, position: int) -> Role:
    """For the only column of money."""
    kind = columns.kind(position)
    if kind == "unit_cost" or (columns.unit(position) and kind != "total"):
        return Role.COST
    if kind in ("total", "invoice_total", "vague_quantity"):
        return Role.TOTAL
    if role := _by_repeated_products(columns, position) or _by_selling_price(columns, position):
        return role
    if kind != "vague_total" or not any(count > 0 and count != 1 for count in _quantities(columns)):
        return Role.COST
    if words.is_one_of(columns.header.labels[position], "line_amount"):
        return Role.TOTAL
    raise _question(COST_OR_AMOUNT, columns, position, (Role.COST, Role.TOTAL))


def _by_repeated_products(columns: PurchaseColumns, position: int) -> Role | None:
    """If 20 of a product have 2,100 and 30 have 2,150, that is the cost. With 3,150 it is the amount."""
    naming = [p for role in (*PRODUCT, Role.UNIT) for p in columns.positions[role]]
    bought = defaultdict(list)
    sample = columns.sample
    for row, count, money in zip(sample.rows, _quantities(columns), sample.amounts(position), strict=True):
        if count > 0 and money > 0:
            bought[tuple(row[p] for p in naming)].append((count, money))
    growths = [
        math.log(more_money / money) / math.log(more / count)  # 0 if it stays, 1 if it grows in step
        for purchases in bought.values()
        for (count, money), (more, more_money) in pairwise(sorted(purchases))
        if more > DIFFERENT * count
    ]
    if not growths:
        return None
    return Role.TOTAL if median(growths) > 0.5 else Role.COST


def _by_selling_price(columns: PurchaseColumns, position: int) -> Role | None:
    for price in columns.positions[Role.PRICE] or _with_money(columns, "price"):
        sample = columns.sample
        rows = zip(_quantities(columns), sample.amounts(position), sample.amounts(price), strict=True)
        shares = [
            (money / each, count) for count, money, each in rows if count > 1 and money > 0 and each > 0
        ]
        if sum(share < ABOVE_THE_PRICE for share, _ in shares) > MOST * len(shares):
            return Role.COST
        # The cost of a carton is far above the price of a piece too, but not in step with the quantity.
        if sum(LEAST_SHARE < share / count < MOST_SHARE for share, count in shares) > MOST * len(shares):
            return Role.TOTAL
    return None


def _discount_role(columns: PurchaseColumns, position: int, money_is_whole: bool) -> Role:
    label = columns.header.labels[position]
    sample = columns.sample
    if "%" in label or words.mentions(label, "percent"):
        return Role.DISCOUNT_PERCENT
    discounts = [abs(discount) for discount in sample.amounts(position)]
    says_money = words.key(label) & {"money", "amount", "total"} or sample.has_currency(position)
    if says_money or any(discount > 100 for discount in discounts):
        return Role.DISCOUNT
    # Nobody takes off less than Rp100. A cell such as "5%" or "10+5" is in percent under either role.
    if money_is_whole or not any(discount > 0 for discount in discounts):
        return Role.DISCOUNT_PERCENT
    cost, amount = columns.first(Role.COST), columns.first(Role.TOTAL)
    if cost is not None and amount is not None:
        rows = zip(_quantities(columns), sample.amounts(cost), sample.amounts(amount), discounts, strict=True)
        in_percent = [
            agree(count * each * (1 - discount / 100), money)
            for count, each, money, discount in rows
            if discount > 0 and count * each > money
        ]
        if in_percent:
            return Role.DISCOUNT_PERCENT if all(in_percent) else Role.DISCOUNT
    raise _question(PERCENT_OR_MONEY, columns, position, (Role.DISCOUNT_PERCENT, Role.DISCOUNT))


def _assign_offered_costs(columns: PurchaseColumns, notes: list[Message]) -> None:
    # In a price list, "Qty Karton" is the size of a carton.
    sizes = columns.headed("quantity", "vague_quantity", test=columns.unit)
    columns.take(Role.UNIT_SIZE, sizes)
    _assign_price_steps(columns)
    columns.take(Role.MINIMUM_QUANTITY, columns.headed("minimum_quantity"))
    if columns.has(Role.COST, Role.PACK_COST, Role.PIECE_COST):
        return
    # The supplier's "selling price" is the shop's cost, unless the list has a cost beside it.
    costs = _with_money(columns, "cost", "unit_cost", "vague_cost")
    costs = costs or ([] if columns.has(Role.STEP_COST) else _with_money(columns, "price"))
    for position in costs:
        if unit := columns.unit(position):
            is_piece = units.unit_key(unit) in units.SINGLES or units.is_measure(unit)
            columns.take(Role.PIECE_COST if is_piece else Role.PACK_COST, [position])
    plain = [position for position in costs if not columns.unit(position)]
    if columns.has(Role.PACK_COST):
        columns.take(Role.PIECE_COST, [p for p in plain if columns.kind(p) == "unit_cost"])
    elif plain and not columns.has(Role.PIECE_COST):
        columns.give(_role_of_plain_cost(columns, plain[0], notes), plain[0])
    elif plain and columns.sample.is_multiple(plain[0], columns.positions[Role.PIECE_COST][0]):
        columns.give(Role.PACK_COST, plain[0])


def _assign_price_steps(columns: PurchaseColumns) -> None:
    if columns.has(Role.STEP_COST):
        return
    for position in sorted(columns.headed("step_cost")):
        columns.give(Role.STEP_COST, position)
    # "Harga, Min Qty, Harga Grosir": a second price beside a quantity holds from that quantity on.
    costs = sorted(_with_money(columns, "cost", "unit_cost", "vague_cost"))
    quantities = sorted(columns.headed("minimum_quantity", "quantity"))
    for position in costs[1:]:
        beside = [p for p in (position - 1, position + 1) if p in quantities and p not in columns.roles]
        if beside and _is_a_little_cheaper(columns, position, costs[0]):
            columns.give(Role.STEP_COST, position)
            columns.give(Role.STEP_QUANTITY, beside[0])


def _is_a_little_cheaper(columns: PurchaseColumns, position: int, other: int) -> bool:
    """As a price step is. The price of a piece beside that of its carton is far cheaper."""
    pairs = zip(columns.sample.amounts(position), columns.sample.amounts(other), strict=True)
    shares = [first / second for first, second in pairs if first > 0 and second > 0]
    return bool(shares) and LEAST_SHARE < median(shares) <= 1


def _role_of_plain_cost(columns: PurchaseColumns, position: int, notes: list[Message]) -> Role:
    """Beside "Isi: 40" and no unit, a bare "Harga" may be that of one piece or of all forty."""
    if not columns.has(Role.UNIT_SIZE) or columns.has(Role.UNIT):
        return Role.COST
    sample = columns.sample
    for retail in _with_money(columns, "suggested_price", "price"):
        if retail != position:
            is_pack = sample.typical(position) > ABOVE_THE_PRICE * sample.typical(retail)
            return Role.PACK_COST if is_pack else Role.PIECE_COST
    if columns.kind(position) == "unit_cost":
        return Role.PIECE_COST
    notes.append(Message(TAKEN_FOR_PACKS, column=columns.header.label(position)))
    return Role.PACK_COST


def _question(text: str, columns: PurchaseColumns, position: int, roles: tuple[Role, ...]) -> Question:
    choices = [Choice(f"{position + 1}={role.value}", columns.offered_roles[role]) for role in roles]
    return Question(Message(text, column=columns.header.label_or_number(position)), "columns", choices)
