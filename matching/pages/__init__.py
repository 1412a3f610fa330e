from matching.pages import books, lists

__all__ = ["books", "lists"]
