"""The clearing house: one Django app for each area."""
