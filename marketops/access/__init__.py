"""Participants, their staff and their systems, and the rows that each may see."""
