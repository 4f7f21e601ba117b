"""Which columns of a stock card say why the stock changed: a sale, a purchase, breakage."""

from funanmart.reading.layout.amount_columns import LEAST_MONEY
from funanmart.reading.layout.columns import Columns
from funanmart.reading.options import ColumnRole
from funanmart.reading.values import numbers, words
from funanmart.reading.values.cells import text_of
from funanmart.reading.values.words import Movement

MOSTLY = 0.6  # of the rows


def find_movements(columns: Columns) -> None:
    if ColumnRole.MOVEMENT in columns.chosen.values():
        return
    sample = columns.sample
    is_card = has_in_and_out(columns) or any(
        words.has_phrase(title, "stock_card_title") for title in columns.header.titles
    )
    for position in columns.free():
        label = columns.header.labels[position]
        is_headed = words.has_phrase(label, "movement_heading")
        if not (is_headed or is_card) or not sample.has_words(position):
            continue
        texts = sample.texts(position)
        movements = [movement for text in texts if (movement := words.movement(text))]
        is_mostly_movements = len(movements) > MOSTLY * len(sample.rows)
        if is_card:
            says_why = is_mostly_movements or (is_headed and bool(movements))
        else:
            # A till's "Type" may say "Sale" and "Transfer". Only a stock card has purchases or waste too.
            says_why = is_mostly_movements and Movement.SALE in movements and _has_stock_changes(texts)
        if says_why:
            columns.give(ColumnRole.MOVEMENT, [position])
    if is_card:
        _prefer_sold(columns)


def _has_stock_changes(texts: list[str]) -> bool:
    """A remark on a sale, such as "the box was damaged", is none, unless other rows just say "Sale"."""
    if any(words.is_one_of(text, "sale_movement") for text in texts):
        return any(words.has_phrase(text, "stock_movement") for text in texts)
    return any(words.starts_with(text, "stock_movement") for text in texts)


def _prefer_sold(columns: Columns) -> None:
    """Beside a column "Sold", "Out" is what left the shop in other ways."""
    labels, sample = columns.header.labels, columns.sample
    quantity = columns.guessed(ColumnRole.QUANTITY)
    if quantity is None or not words.has_phrase(labels[quantity], "goods_out"):
        return
    for position, label in enumerate(labels):
        is_count = sample.has_whole_numbers(position) and sample.typical(position) < LEAST_MONEY
        is_sold = words.is_one_of(label, "units_sold") and sample.has_numbers(position) and is_count
        if is_sold and position not in columns.chosen:
            columns.release(quantity)
            if position in columns.roles:
                columns.release(position)
            columns.give(ColumnRole.QUANTITY, [position])
            return


def has_in_and_out(columns: Columns) -> bool:
    """As two columns, or as the values of one."""
    if any("incoming" in meanings for meanings in columns.meanings):
        return any(words.has_phrase(label, "goods_out") for label in columns.header.labels)
    for position, label in enumerate(columns.header.labels):
        if words.has_phrase(label, "movement_heading"):
            values = set(map(words.plain, columns.sample.texts(position)))
            if values & words.cell_words("goods_in") and values & words.cell_words("goods_out"):
                return True
    return False


def name_the_sales(columns: Columns) -> bool:
    """Whether the rows called sales outnumber those that have a quantity and give no known reason."""
    quantity = columns.first(ColumnRole.QUANTITY)
    positions = columns.positions[ColumnRole.MOVEMENT]
    sales = unexplained = 0
    for row in columns.sample.rows:
        if quantity is None or abs(numbers.parse(row[quantity]).value(".")) > 0:
            movements = {words.movement(text_of(row[position])) for position in positions} - {None}
            sales += movements == {Movement.SALE}
            unexplained += not movements
    return sales > unexplained
