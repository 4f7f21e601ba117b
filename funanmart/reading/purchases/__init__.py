"""Reads what suppliers have delivered or offer: a purchase report, a delivery note, or a price list."""
