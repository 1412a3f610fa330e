from clearing.allocation.files import neg

__all__ = ["neg"]
