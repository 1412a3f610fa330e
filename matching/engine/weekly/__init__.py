"""A book that trades once a week, between brokers that have given each other credit."""
