"""What this app adds to the change log: its tables, and merging as a step."""

from funanmart.catalog import change_log
from funanmart.purchasing.merging import Merge

change_log.register(Merge)
