"""Reads a list of products: a till's item or stock list, an owner's own table, or one of our sheets."""
