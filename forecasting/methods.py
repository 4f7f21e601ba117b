"""The forecasting methods by name. Importing this module loads no model library."""

from forecasting.auto import Auto
from forecasting.pipeline import Method

DEFAULT_METHOD = "auto"

METHODS: dict[str, Method] = {DEFAULT_METHOD: Auto()}
