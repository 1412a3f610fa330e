from clearing.settlement.pages import day, home, lists, trail

__all__ = ["day", "home", "lists", "trail"]
