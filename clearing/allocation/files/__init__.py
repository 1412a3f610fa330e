from clearing.allocation.files import allocations, neg

__all__ = ["allocations", "neg"]
