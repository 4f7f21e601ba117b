"""Makes a request count once, however often it is sent."""
