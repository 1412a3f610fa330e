"""Stored messages, numbers and dates, in each reader's language."""
