"""Files of sales. `importer.py` ties the parts together, and `comparison.py` says what one would change."""
