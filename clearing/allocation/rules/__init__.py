from clearing.allocation.rules import allocating, capture, deadlines, give_ups

__all__ = ["allocating", "capture", "deadlines", "give_ups"]
