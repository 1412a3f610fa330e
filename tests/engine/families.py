"""Books of legs and strategies, opened for the engine's tests."""

from matching.engine.book import Book
from matching.engine.session import Session
from matching.engine.strategies.family import Family
from matching.engine.terms import WHOLE


def leg(book, weight, ratio=None, lot=1):
    ratio = abs(weight) * WHOLE if ratio is None else ratio
    return {"book": book, "is_buy": weight > 0, "weight": weight, "ratio": ratio, "lot": lot}


def opened(books, schedule):
    """`books` gives each one's reference price and terms. Those with legs are strategies."""
    family = Family(
        {key: Book(Session(is_signed="legs" in terms)) for key, (_price, terms) in books.items()}
    )
    day = {"date": "2026-03-02", "next_date": "2026-03-03", "latest_end": 10**15}
    for key, (reference, terms) in books.items():
        terms = {"profile": "strategy", **terms} if "legs" in terms else terms
        session = {"terms": terms, "schedule": schedule, "reference": reference, **day}
        family.apply(key, "open_session", 0, session)
    return family
