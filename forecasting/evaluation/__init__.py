"""Backtests: how each method would have done on days that it has not seen."""
