from clearing.positions.services import collateral, coverage, documents, members, transfers, undoing

__all__ = ["collateral", "coverage", "documents", "members", "transfers", "undoing"]
