from clearing.positions.rules import coverage, positions, transfers

__all__ = ["coverage", "positions", "transfers"]
