"""Reads what suppliers have delivered or offer: a purchase report, a delivery note, or a price list.

`invoices.py` holds the steps. `headings`, `columns` and `money_columns` say what each column is. `rows` walks
down the sheet, and learns each row's invoice from `facts`, `invoice_headings`, `letterhead` and `footers`.
`bought` and `offered` then make the lines of purchases and of a price list.
"""
