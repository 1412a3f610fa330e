"""The demo market. It is a client of the REST API, and knows nothing of the areas behind it."""
