from clearing.allocation.files import allocations, neg, tick_by_tick, trade_table

__all__ = ["allocations", "neg", "tick_by_tick", "trade_table"]
