"""Which columns of a stock card say why the stock changed: a sale, a purchase, breakage."""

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
            has_stock_changes = any(words.has_phrase(text, "stock_movement") for text in texts)
            says_why = is_mostly_movements and has_stock_changes and Movement.SALE in movements
        if says_why:
            columns.give(ColumnRole.MOVEMENT, [position])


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
