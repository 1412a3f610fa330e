from clearing.registry.services import accounts, instruments, investors

__all__ = ["accounts", "instruments", "investors"]
