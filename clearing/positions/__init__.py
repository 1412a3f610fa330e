"""Positions of every kind, their transfer and coverage, collateral, and the risk check."""
