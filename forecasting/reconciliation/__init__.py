"""From base forecasts of every series to product forecasts whose sums agree with them best."""
