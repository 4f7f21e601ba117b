"""Files about suppliers: purchase reports and delivery notes (`purchases.py`), and `price_lists.py`.

`base.py` has what the two importers share. `rows.py` puts a file into the shop's own products and units.
A purchase file is held against the records in `purchase_comparison.py`. From that, `purchase_summary.py`
makes the preview and `purchase_plan.py` the deliveries.
"""
