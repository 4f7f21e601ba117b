"""Why a file is refused, in the owner's words."""

from funanmart.reading.options import FileKind, UnreadableError
from funanmart.wording import Message, Value, gettext_noop


def refusal(text: str, /, **values: Value) -> UnreadableError:
    return UnreadableError(Message(text, **values))


EMPTY = gettext_noop("The file is empty. Export the report again.")
DAMAGED = gettext_noop(
    "The file is damaged, incomplete or locked with a password. Export the report again, as CSV or Excel."
)
NOT_A_TABLE = gettext_noop(
    "This file is not a table. A PDF or a photo cannot be read: export the report as CSV or Excel."
)
SEVERAL_FILES = gettext_noop("This ZIP file holds several files. Unpack it and upload one file at a time.")
OPEN_QUOTE = gettext_noop(
    "A quotation mark on line %(line)s is not closed, so the lines after it cannot be told apart. "
    "Remove it, or export the report as Excel."
)
UNKNOWN_ENCODING = gettext_noop("The text encoding “%(encoding)s” is not known.")
NO_SUCH_SHEET = gettext_noop("The file has no sheet named “%(sheet)s”.")
NO_SUCH_COLUMN = gettext_noop("The file has no column %(column)s.")

TOO_LARGE = gettext_noop("The file is larger than %(limit)s MB. Export a shorter period.")
TOO_LARGE_UNPACKED = gettext_noop("Unpacked, the file is larger than %(limit)s MB. Export a shorter period.")
TOO_MANY_LINES = gettext_noop("The file has more than %(limit)s lines. Split it into smaller files.")
TOO_MANY_COLUMNS = gettext_noop("The file has more than %(limit)s columns. Export fewer columns.")
TOO_LONG_LINE = gettext_noop("Line %(line)s is too long to be a row of a table. Export the report again.")
TOO_LARGE_WORKBOOK = gettext_noop(
    "The workbook has too many sheets or cells, counting the empty cells between filled ones. "
    "Export the report as CSV."
)
TOO_MANY_VALUES = gettext_noop(
    "The file has more than %(limit)s different names, codes and amounts. Export a shorter period."
)
TOO_MANY_PRODUCTS = gettext_noop(
    "The file has more than %(limit)s products. Check that the right columns are used for code and name."
)
TOO_MANY_OUTLETS = gettext_noop(
    "The file names %(count)s outlets, and a shop can have %(limit)s. Is the right column read as the outlet?"
)
TOO_MANY_DAYS = gettext_noop(
    "The sales run from %(first)s to %(last)s, which is more than the %(limit)s days that can be read "
    "for this many products. Export a shorter period."
)

OTHER_KIND = {
    FileKind.ITEMS: gettext_noop(
        "This is a list of products or stock, not of sales. Export the report that lists every item sold "
        "with its date, often called item details."
    ),
    FileKind.PURCHASES: gettext_noop(
        "This is a purchase report or a delivery note, not a list of sales. Export the report that lists "
        "every item sold with its date, often called item details."
    ),
    FileKind.PRICE_LIST: gettext_noop(
        "This is a supplier's price list: it has purchase prices, and no sales. Export the report that lists "
        "every item sold with its date, often called item details."
    ),
    FileKind.SUMMARY: gettext_noop(
        "This is a summary: it has totals, and not the product and the date of each sale. Export the report "
        "that lists every item sold, often called item details. For stock and costs, export the item list."
    ),
    FileKind.STOCK_CARD: gettext_noop(
        "This is a stock card or a list of stock changes, from which the sales cannot be read. Export the "
        "report that lists every item sold, often called item details. For stock, export the item list."
    ),
}

NO_HEADER = gettext_noop(
    "No row with column names was found. The file needs a row that names its columns, "
    "such as Date, Product and Quantity."
)
NO_DATES = gettext_noop(
    "No column with the date of each sale was found. Export the report that lists every item sold "
    "with its date, often called item details or sales per transaction, and not a summary."
)
NO_PRODUCTS = gettext_noop(
    "No column with the product's name or code was found. Export the report that lists every item sold "
    "with its quantity, often called item details, and not the totals per receipt or per day."
)
UNKNOWN_HEADINGS = gettext_noop(
    "The file's headings, such as “%(example)s”, are not known. "
    "Choose below which columns hold the date, the product and the quantity."
)
DAY_BOOK = gettext_noop(
    "This is a day book or a cash book: it lists who paid and how much, and not the products. "
    "Export the report that lists every item sold with its quantity, often called item details."
)
NO_QUANTITIES = gettext_noop(
    "The file gives amounts of money but no quantities. Export the report that lists every item sold "
    "with its quantity, often called item details."
)
BASKETS = gettext_noop(
    "The file lists whole receipts in one cell, such as “%(example)s”, with no quantity for each. "
    "Export the report that has one line for every item sold, often called item details."
)
SIDE_BY_SIDE = gettext_noop(
    "The sheet has several tables side by side. Put them below each other, or on sheets of their own."
)
MONTHLY = gettext_noop(
    "The file has one date for each month, so it seems to hold monthly totals. "
    "Export the report that gives the date of each sale."
)
NO_SALES = gettext_noop("The file has column names but no sales. Check the period and export it again.")
ALL_LEFT_OUT = gettext_noop(
    "The file has no sales that count: its lines are cancelled, refunded, dated in the future or without "
    "a product. Check the report and its period."
)
BAD_DATES = gettext_noop(
    "Too many dates are missing or cannot be read, such as “%(example)s” on line %(line)s. "
    "A date needs a day, a month and a year."
)
BAD_QUANTITIES = gettext_noop(
    "Too many quantities are missing or are not numbers, such as “%(example)s” on line %(line)s. "
    "Check that the right column is used for the quantity."
)
EMPTY_DATES = gettext_noop("Too many lines have no date, such as line %(line)s. Check the column of dates.")
EMPTY_QUANTITIES = gettext_noop(
    "Too many lines have no quantity, such as line %(line)s. "
    "Export the report that lists every item sold with its quantity, often called item details."
)
MIXED_DATES = gettext_noop(
    "Some dates have the day first, as in “%(day_first)s”, and others the month, as in “%(month_first)s”. "
    "Export the report again, without opening it in a spreadsheet."
)
ROUNDED_CODES = gettext_noop(
    "A spreadsheet has rounded the product codes, such as “%(example)s”, and there are no names to tell the "
    "products apart. Export the report again, without opening it in a spreadsheet."
)

NO_LIST_HEADER = gettext_noop(
    "No row with column names was found. The list needs a row that names its columns, "
    "such as Code, Name and Stock."
)
NO_LISTED_PRODUCTS = gettext_noop(
    "No column with the product's name or code was found. Choose below which column is what."
)
NO_ITEMS = gettext_noop("The list has column names but no rows under them.")

NO_PURCHASE_HEADER = gettext_noop(
    "No row with column names was found. The file needs a row that names its columns, "
    "such as Product, Quantity and Price."
)
NO_PURCHASED_PRODUCTS = gettext_noop(
    "No column with the product's name or code was found. Export the purchase report that lists every "
    "item, and not only each invoice's total, or choose below which column is what."
)
NO_PURCHASED_QUANTITIES = gettext_noop(
    "No column with the quantity that came was found. Choose below which column is what."
)
NO_OFFERED_PRICES = gettext_noop(
    "No column with the supplier's prices was found. Choose below which column is what."
)
