"""From forecasts to orders. Arrays hold one entry per product, and days are ordinals of dates."""
