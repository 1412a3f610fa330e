"""Requests for quote: a large lot is put to the market, and answered in secret."""
