"""Listings, orders, the journal and the loop that runs the engine."""
