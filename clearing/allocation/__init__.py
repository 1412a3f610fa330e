"""Trades, their capture, and their allocation to investors."""
