"""The HTTP API: routes and schemas only. Each route calls the function that the pages call."""
