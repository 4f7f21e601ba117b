"""Item lists. `importer.py` ties the parts together, and `comparison.py` says what a list would change."""
