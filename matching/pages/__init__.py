from matching.pages import books, lists, supervision

__all__ = ["books", "lists", "supervision"]
