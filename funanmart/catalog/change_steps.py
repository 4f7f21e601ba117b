"""What this app adds to the change log: merging or deleting a category as a step."""

from funanmart.catalog import change_log
from funanmart.catalog.arranging import CategoryMerge

change_log.register(CategoryMerge)
