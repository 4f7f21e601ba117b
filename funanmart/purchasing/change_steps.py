"""What this app adds to the change log: its tables, and these steps."""

from funanmart.catalog import change_log
from funanmart.purchasing.costs import Delivered
from funanmart.purchasing.merging import Merge
from funanmart.purchasing.offers import ChooseSupplier
from funanmart.purchasing.suppliers import RemoveSupplier

change_log.register(Merge)
change_log.register(ChooseSupplier)
change_log.register(Delivered)
change_log.register(RemoveSupplier)
