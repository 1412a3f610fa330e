"""Commodities: physical delivery, and ex-pit trades."""
