import inspect

import pytest
import xlsxwriter

from funanmart.reading import ReadOptions, read_sales


class Files:
    """Writes files without a telling name, and reads them."""

    def __init__(self, folder):
        self.path = folder / "upload"

    def write(self, content):
        self.path.write_bytes(content if isinstance(content, bytes) else inspect.cleandoc(content).encode())
        return self.path

    def workbook(self, sheets, prepare=None):
        with xlsxwriter.Workbook(self.path, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
            for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
            if prepare:
                prepare(book)
        return self.path

    def read(self, content=None, today=None, remembered=None, **options):
        if isinstance(content, str | bytes):
            self.write(content)
        elif content is not None:
            self.workbook(content)
        return read_sales(self.path, ReadOptions(**options), today=today, remembered=remembered)

    def units(self, content=None, **options):
        return self.units_of(self.read(content, **options))

    @staticmethod
    def units_of(sales):
        """As {("2026-05-13", "Teh"): 2}."""
        rows = sales.daily.itertuples(index=False)
        return {(f"{day:%Y-%m-%d}", sales.products[place].name): units for day, place, units, _ in rows}


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
