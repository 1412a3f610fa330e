"""Auctions by notice, tender offers and public offerings: one mechanism, with terms as data."""
