from clearing.registry.services import accounts, instruments, investors, links, statuses

__all__ = ["accounts", "instruments", "investors", "links", "statuses"]
