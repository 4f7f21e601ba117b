"""The columns of an item list that probably hold stock or costs, and were not read."""

from difflib import get_close_matches

from funanmart.reading.items.columns import ItemColumns
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import words
from funanmart.wording import Message, gettext_noop

MAY_BE_STOCK = gettext_noop(
    "The column “%(column)s” was not read. If it is the stock, choose that as its role."
)
MAY_BE_COST = gettext_noop(
    "The column “%(column)s” was not read. If it is the cost of one unit, choose that as its role."
)
UNKNOWN = gettext_noop(
    "The column “%(column)s” has numbers, but was not read. If it is the stock or the cost, choose its role."
)
MISSPELT = 0.8  # the share of letters that "Stcok" has in order with "stock"
IDENTIFIER = 1e9  # a typical value this large is a barcode or a phone number


def unread_columns(columns: ItemColumns) -> list[Message]:
    if columns.is_own or not columns.names_products:
        return []
    messages = []
    for position in range(len(columns.header.labels)):
        is_unread = position not in columns.roles and _has_amounts(columns, position)
        if is_unread and (text := _doubt(columns, position)):
            messages.append(Message(text, column=columns.header.label_or_number(position)))
    return messages


def _has_amounts(columns: ItemColumns, position: int) -> bool:
    sample = columns.sample
    if not (sample.has_numbers(position) or sample.has_counts_with_units(position)):
        return False
    amounts = [amount for amount in sample.amounts(position) if amount > 0]
    numbers_the_rows = len(amounts) > 1 and amounts == list(range(1, len(amounts) + 1))
    is_all_zero = sample.has_numbers(position) and not sample.typical(position)
    return not (numbers_the_rows or is_all_zero) and sample.typical(position) < IDENTIFIER


def _doubt(columns: ItemColumns, position: int) -> str:
    """The text of the message, or "" if the column is probably something else."""
    label = columns.header.labels[position]
    lacks_stock = not columns.gives(ColumnRole.STOCK)
    lacks_cost = not columns.gives(ColumnRole.COST)
    if position == columns.total_cost:
        return MAY_BE_COST if lacks_cost else ""
    if known := columns.meanings[position]:
        # "Stok Gudang" beside "Stok" is more stock. Beside "Stok Toko", one of them was chosen.
        chose_a_store = any(map(columns.store, columns.positions(ColumnRole.STOCK)))
        return MAY_BE_STOCK if known.kind == "stock" and known.store and not chose_a_store else ""
    if words.has_phrase(label, "no_stock_or_cost"):
        return ""
    if _is_near(label, "cost_word"):
        return MAY_BE_COST if lacks_cost else ""
    if words.has_phrase(label, "no_place"):  # "Opening stock", "Minimum stock"
        return ""
    if _is_near(label, "stock_word"):
        return MAY_BE_STOCK if lacks_stock else ""
    return UNKNOWN if (lacks_stock or lacks_cost) and not words.is_understood(label) else ""


def _is_near(label: str, word_list: str) -> bool:
    listed = words.cell_words(word_list)
    return any(get_close_matches(word, listed, 1, MISSPELT) for word in words.split(label))
