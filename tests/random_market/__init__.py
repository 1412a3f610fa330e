"""A seeded market that does business in every area at once. See docs/developing.md."""
