"""Investors, accounts, instruments and prices."""
