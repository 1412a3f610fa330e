from clearing.corporate.domain.run import Run
from marketops.hooks import Signal


@Signal
def books_closing(*, run: Run) -> None:
    """The event's order books must be purged and halted."""


@Signal
def books_needed() -> None:
    """Day end is about to apply events, and waits here until their books are purged."""


@Signal
def books_reopening(*, run: Run) -> None:
    """The event is applied, so its books can take their new prices and resume."""
