from clearing.lending.pages import desk, lists

__all__ = ["desk", "lists"]
