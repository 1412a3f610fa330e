"""OpenAPI, read from the same declarations as the routes."""
