"""A Midpoint or block book, tied to its asset's central book."""

from matching.engine import supervision
from matching.engine.book import Book
from matching.engine.large_lots import midpoint
from matching.engine.session import WITH_ITS_ASSET


class SideBook:
    """`moved` collects the keys of the books that it changes."""

    def __init__(self, key: int, book: Book, asset: Book, moved: set[int]) -> None:
        self.key, self.book, self.asset, self.moved = key, book, asset, moved
        self._is_midpoint = book.session.terms.profile == "midpoint"

    def note_change(self) -> None:
        self.moved |= {self.key, self.book.session.terms.underlying}

    def follow(self, time: int) -> None:
        """After anything that has happened in either book."""
        book, session, central = self.book, self.book.session, self.asset.session
        # The auction that a debut or a corporate event calls for is held in the central book.
        if session.reference != central.reference or session.first_trade:
            session.reference, session.first_trade = central.reference, None
            book.refresh()
            self.note_change()
        if self._is_midpoint:
            if book.is_crossed and midpoint.match(book, time):
                self.note_change()
        elif central.is_held != (WITH_ITS_ASSET in session.holds):
            session.time = max(session.time, time)
            if central.is_held:
                supervision.halt(book, WITH_ITS_ASSET)
            else:
                supervision.resume(book, cause=WITH_ITS_ASSET)
            self.note_change()
