from clearing.allocation.files import allocations, neg, trade_table

__all__ = ["allocations", "neg", "trade_table"]
