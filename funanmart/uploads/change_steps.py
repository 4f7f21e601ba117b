"""The steps that uploads take in the change log."""

from funanmart.catalog import change_log
from funanmart.uploads.item_lists.step import ListStep
from funanmart.uploads.sales_files.products import SalesStep
from funanmart.uploads.supplier_files.steps import PriceListStep, PurchasesStep

change_log.register(ListStep)
change_log.register(SalesStep)
change_log.register(PurchasesStep)
change_log.register(PriceListStep)
