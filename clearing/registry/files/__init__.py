from clearing.registry.files import cotahist

__all__ = ["cotahist"]
