"""Balcão allocation: whose accounts a bilateral trade is for. There is no central counterparty."""
