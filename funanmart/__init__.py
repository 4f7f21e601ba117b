"""The web application and the `funanmart` command."""
