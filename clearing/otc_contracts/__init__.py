"""Contracts registered over the counter, with a full, a partial or no guarantee."""
