from clearing.allocation.pages import desk, lists
from clearing.allocation.pages.lists import trades

__all__ = ["desk", "lists", "trades"]
