from clearing.settlement.pages import day, lists

__all__ = ["day", "lists"]
