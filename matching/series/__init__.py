"""Derivatives' series: their listing and delisting, their model-based tunnels, and the chain."""
