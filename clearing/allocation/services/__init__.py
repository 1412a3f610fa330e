from clearing.allocation.services import (
    allocations,
    blocks,
    corrections,
    cut_offs,
    files,
    fines,
    give_ups,
    trades,
    violations,
)

__all__ = [
    "allocations",
    "blocks",
    "corrections",
    "cut_offs",
    "files",
    "fines",
    "give_ups",
    "trades",
    "violations",
]
