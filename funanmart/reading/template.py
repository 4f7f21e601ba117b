"""A file to fill in, for an owner whose till exports nothing usable."""

import io
from datetime import date

HEADERS = {
    "en": ("Date", "Product code", "Product name", "Category", "Quantity", "Line total"),
    "id": ("Tanggal", "Kode produk", "Nama produk", "Kategori", "Kuantitas", "Total harga"),
}
EXAMPLES = {
    "en": (("A001", "Rice 5 kg", "Staples", 2, 24), ("B007", "Tea bags", "Drinks", 3, 6)),
    "id": (("A001", "Beras 5 kg", "Sembako", 2, 144_000), ("B007", "Teh celup", "Minuman", 3, 19_500)),
}
TEMPLATE_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def template_file(language: str = "en", day: date = date(2026, 1, 15)) -> bytes:
    """An XLSX workbook with two example lines. Unlike CSV, it keeps dates and barcodes as they are typed."""
    import xlsxwriter

    language = language if language in HEADERS else "en"
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.set_column(0, 0, 14, book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.set_column(1, 3, 24, book.add_format({"num_format": "@"}))
        sheet.set_column(4, 5, 14)
        sheet.write_row(0, 0, HEADERS[language], book.add_format({"bold": True}))
        sheet.freeze_panes(1, 0)
        for number, example in enumerate(EXAMPLES[language], 1):
            sheet.write_row(number, 0, (day, *example))
    return file.getvalue()
