"""Midpoint and the block book: hidden books for large lots, beside an asset's central book."""
