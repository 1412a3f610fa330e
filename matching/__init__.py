"""Listings, orders, the journal and the loop that runs the engine."""

from marketops import compat

compat.install(__name__)
