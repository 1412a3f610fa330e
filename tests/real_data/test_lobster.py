"""Half an hour of Nasdaq's AAPL messages, run free through the engine."""

import gzip
from collections import Counter

from matching.engine.book import Book
from matching.engine.commands import apply
from tests.support.needs import real_file

ENTRY, REDUCTION, DELETION, EXECUTION = 1, 2, 3, 4


def test_the_free_run_reproduces_2055_of_2067_executions():
    path = real_file("other-exchanges/AAPL_2012-06-21_34200000_37800000_message_50.csv.gz")
    book, known, real, ours = Book(), set(), [], []
    day = {"date": "2012-06-21", "next_date": "", "latest_end": 1, "reference": 1}
    apply(book, "open_session", 0, {"terms": {}, "schedule": [(0, "continuous")], **day})

    for number, line in enumerate(gzip.decompress(path.read_bytes()).decode().split(), 1):
        time, *cells = line.split(",")
        kind, key, size, price, side = map(int, cells)
        terms, order = {"quantity": size, "price": price}, book.orders.get(key)
        if kind == ENTRY:
            known.add(key)
            apply(book, "new", 0, {"terms": {**terms, "id": key, "is_buy": side == 1}})
            # Nasdaq numbers its orders as they arrive, also those that enter the 50 levels later.
            if key in book.orders:
                book.orders[key].priority = key
                book.ladders[side == 1].restore_priority(price)
        elif kind == REDUCTION and order and size < order.left:
            apply(book, "amend", 0, {"id": key, "quantity": order.quantity - size})
        elif kind in (REDUCTION, DELETION) and order:
            apply(book, "cancel", 0, {"id": key})
        elif kind == EXECUTION and key in known:
            real.append((time, key, price, size))
            apply(
                book,
                "new",
                0,
                {"terms": {**terms, "id": -number, "is_buy": side != 1, "time_in_force": "ioc"}},
            )
        ours += [
            (time, max(fill.buy.id, fill.sell.id), fill.price, fill.quantity) for fill in book.fills
        ]
        book.forget_news()

    assert (len(real), len(ours)) == (2067, 2075)
    assert (Counter(real) & Counter(ours)).total() == 2055
