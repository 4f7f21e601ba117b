"""What one cell says: a number, a date, a code or a known word."""
