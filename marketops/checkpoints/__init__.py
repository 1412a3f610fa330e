"""A sandbox's whole market, saved under a name and returned to."""
