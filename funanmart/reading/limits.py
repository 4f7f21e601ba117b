"""How much one file may hold. docs/importing.md states the same figures."""

MEGABYTE = 1024 * 1024

MAX_FILE_BYTES = 1000 * MEGABYTE
MAX_UNPACKED_BYTES = 1000 * MEGABYTE
MAX_LINES = 15_000_000  # a year of ten outlets with 10,000 products each is about 12 million
MAX_LINE_BYTES = MEGABYTE
MAX_COLUMNS = 4_000
MAX_SHEETS = 400
MAX_WORKBOOK_CELLS = 30_000_000  # rows times columns, with the empty cells between
MAX_WORKBOOK_MEMORY = 2000 * MEGABYTE
MAX_WORKBOOK_SECONDS = 300  # of processor time
MAX_PRODUCTS = 50_000
MAX_OUTLETS = 50
MAX_DAYS = 3_660
MAX_PRODUCT_DAYS = 50_000_000  # the history is a full table of products by days
MAX_DISTINCT_CELLS = 2_000_000  # different values in all the columns that are read
MAX_LIST_ROWS = 100_000  # of an item list or a purchase report, every row of which is kept

MAX_CODE_LENGTH = 200
MAX_NAME_LENGTH = 300
MAX_INVOICE_TEXT_LENGTH = 100  # of a supplier's name, an outlet's, or an invoice's number
MAX_CATEGORY_LENGTH = 200
MAX_CATEGORY_DEPTH = 5
MAX_QUANTITY = 10_000_000  # more on one line is a barcode scanned into the wrong field
MAX_MONEY = 10**12  # likewise
MAX_LEFT_OUT_ROWS = 1_000  # listed for each reason; all are counted
