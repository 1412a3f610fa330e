"""Carteiras, the ledger of assets and cash, and obligations awaiting settlement."""
