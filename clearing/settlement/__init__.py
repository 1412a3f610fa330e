"""Netting, delivery and payment."""
