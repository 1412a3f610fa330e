import json

from matching.loop import batch
from matching.loop.book_cache import BookCache
from matching.models import PARTITIONS, Listing
from tests.support.callers import pick, problem
from tests.support.market import TUESDAY


def test_a_silent_loop_gives_202_and_a_repeat_gets_the_outcome(market, loop):
    market.sell("72", 100, "10.00")
    body = market.terms("3", "buy", 100, "10.00")
    loop.stopped = True

    first = market["3"].send("POST", "orders/", body, Idempotency_Key="k")
    loop.stopped = False
    second = market["3"].send("POST", "orders/", body, Idempotency_Key="k")

    assert (first.status, first.body["status"]) == (202, "pending")
    assert (second.status, second.body["status"]) == (201, "filled")
    assert second.body["id"] == first.body["id"]
    assert market.tape() == [("10.00", 100)]


def test_the_clock_does_not_pass_commands_that_the_loop_has_not_run(market, loop):
    loop.stopped = True
    market.buy("3", 100, "10.00")
    before = market.house.get("clock/")

    with problem(503, "matching loop"):
        market.go_to(TUESDAY, "10:00")
    assert market.house.get("clock/") == before


def test_a_command_that_raises_is_rejected_alone(market, monkeypatch):
    honest = batch.apply

    def faulty(book, kind, time, arguments):
        honest(book, kind, time, arguments)
        if arguments.get("terms", {}).get("quantity") == 700:
            raise RuntimeError("a fault after the book was changed")

    monkeypatch.setattr(batch, "apply", faulty)
    market.sell("72", 1000, "10.00")
    commands = [
        {"action": "new", **market.terms("3", "buy", size, "10.00")} for size in (100, 700, 200)
    ]

    results = market["3"].post("orders/batch/", commands=commands)["results"]

    assert pick(results, "status") == ["filled", 409, "filled"]
    assert market.levels("asks") == [("10.00", 700)]


def test_a_worker_reloads_a_book_that_another_has_moved(market, loop):
    first = market.buy("3", 100, "10.00")
    loop.stopped = True
    market.cancel(first)
    second = market.buy("3", 100, "10.00")
    batch.run(BookCache(), range(PARTITIONS))
    loop.stopped = False

    market.sell("72", 100, "10.00")

    assert pick(market.house.rows("trades/"), "buy_order") == [second["id"]]


def test_priority_survives_a_reload(market, loop):
    first, second = market.buy("3", 100, "10.00"), market.buy("3", 100, "10.00")
    market.amend(first, quantity=200)
    loop.cache.forget()

    market.sell("72", 100, "10.00")

    assert pick(market.house.rows("trades/"), "buy_order") == [second["id"]]


def test_each_broker_hears_of_its_own_orders_and_sides(market):
    market.buy("3-1001", 100, "10.00", client_order_id="mine")
    market.sell("72", 100, "10.00")

    assert pick(market["3"].events("order.filled"), "client_order_id") == ["mine"]
    assert pick(market["3"].events("trade.captured"), "side", "account") == [("buy", "3-1001")]


def test_the_stored_session_is_the_books_own_though_only_changes_are_written(market, loop):
    key = Listing.objects.get().pk
    steps = [
        lambda: market.supervise("halt"),
        lambda: market.supervise("resume"),
        lambda: market.supervise("auction", minutes=5),
        lambda: market.match("10.00"),
        lambda: market.house.patch("listings/WEGE3/", tunnels_enabled=True),
        lambda: market.go_to("2026-03-02", "16:56"),
        lambda: market.go_to("2026-03-03", "10:30"),
    ]
    for step in steps:
        step()
        in_memory = loop.cache.take([key])[key].book.session.as_json()
        assert Listing.objects.get().engine_state == json.loads(json.dumps(in_memory))
