from clearing.allocation.services import allocations, trades

__all__ = ["allocations", "trades"]
