"""Reports that name each product once, on a line of its own above its purchases."""

from collections.abc import Iterator
from dataclasses import replace

from funanmart.reading.layout.header import Header, filled, is_value
from funanmart.reading.values import words
from funanmart.reading.values.cells import Row, padded, text_of

HEADING = "Product"


def with_product_column(header: Header) -> Header:
    """The header of the same sheet with a further column, which has the product's name on each row."""
    width = len(header.cells)

    def rows() -> Iterator[Row]:
        product = ""
        for line, row in enumerate(header.sheet.rows(), 1):
            cells = padded(row, width)[:width]
            if line <= header.line:
                yield [*cells, HEADING if line == header.line else ""]
            elif name := product_named_by(row):
                product = name
                yield []
            else:
                is_purchase = sum(map(is_value, filled(cells))) > 1
                yield [*cells, product if is_purchase else ""]

    return replace(header, sheet=replace(header.sheet, rows=rows), cells=[*header.cells, HEADING])


def product_named_by(row: Row) -> str:
    """Empty unless the row has one text and nothing else."""
    cells = filled(row)
    if len(cells) != 1 or is_value(cells[0]):
        return ""
    text = text_of(cells[0])
    return "" if words.starts_with(text, "total") else text
