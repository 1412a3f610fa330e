"""Secrets that the product must read back, kept encrypted under a key outside the database."""
