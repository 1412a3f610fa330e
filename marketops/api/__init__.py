"""The REST kit: a declared resource becomes routes, filters and OpenAPI."""
