"""The command that brings a book its model-based tunnels. They last for the session."""

from typing import Any

from matching.engine.book import Book


def set_model(book: Book, **model: Any) -> None:
    """With no arguments, the book goes back to its usual tunnels."""
    book.session.model = model
    book.refresh()
