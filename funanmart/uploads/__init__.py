"""All of importing: a file is received, read, held against what is stored, imported, and undone.

Start at `flow.py`, which has those steps for any file. What differs between kinds of file is behind
`importer.Importer`, with a package for each kind: `sales_files`, `item_lists` and `supplier_files`.
"""
