"""The kinds of file that can be imported."""

from typing import Any

from funanmart.reading import FileKind
from funanmart.sales.models import Upload
from funanmart.uploads.importer import Importer
from funanmart.uploads.item_lists.importer import ListImporter
from funanmart.uploads.sales_files.importer import SalesImporter
from funanmart.uploads.supplier_files.price_lists import PriceListImporter
from funanmart.uploads.supplier_files.purchases import PurchasesImporter

IMPORTERS: dict[str, type[Importer[Any]]] = {
    FileKind.SALES: SalesImporter,
    FileKind.ITEMS: ListImporter,
    FileKind.PURCHASES: PurchasesImporter,
    FileKind.PRICE_LIST: PriceListImporter,
}


def importer_for(upload: Upload) -> Importer[Any]:
    """For an upload whose kind is known, as it is once the file has been read."""
    return IMPORTERS[upload.kind](upload)
