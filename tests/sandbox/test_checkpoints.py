import pytest
from django.db.migrations.loader import MigrationLoader

from marketops.checkpoints import upgrades
from marketops.db import sql
from marketops.records import audit
from marketops.timekeeping import clock
from matching.loop import batch
from matching.loop.book_cache import BookCache
from tests.support.callers import pick, problem
from tests.support.market import MONDAY, START, THURSDAY, TUESDAY, at

LISTS = [
    *("participants", "accounts", "instruments", "listings", "orders", "trades", "allocations"),
    *("holdings", "positions", "cash-entries", "net-balances", "instructions", "payments"),
    *("settlement-days", "day-ends", "deadline-runs", "parameter-changes", "prices"),
]


def seen(market):
    lists = {name: market.house.rows(f"{name}/") for name in LISTS}
    return lists, market.book(), market.house.get("clock/")


def save(market, name="morning", **more):
    return market.house.post("checkpoints/", name=name, **more)


def restore(market, name="morning"):
    return market.house.post(f"checkpoints/{name}/restore/")


def settle_a_trade(market):
    market.deposit("72-1001", 500)
    market.sell("72-1001", 100, "10.00", client_order_id="sale")
    market.buy("3-1001", 100, "10.00", client_order_id="purchase")
    market.go_to(THURSDAY, "10:30")


@pytest.mark.long
def test_a_return_gives_the_morning_back_and_the_same_requests_the_same_week(market):
    market.buy("3-1001", 200, "9.90")
    save(market)
    morning = seen(market)
    settle_a_trade(market)
    week = seen(market)
    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 100)]

    restore(market)

    assert seen(market) == morning
    settle_a_trade(market)
    assert seen(market) == week


def test_books_of_the_same_sequence_in_two_histories_are_not_mistaken(market):
    save(market)
    market.sell("72", 100, "10.50")
    save(market, "dear")
    restore(market)
    market.sell("72", 100, "10.10")

    restore(market, "dear")

    market.buy("3", 100, "10.50")
    assert market.tape() == [("10.50", 100)]


def test_commands_that_a_worker_read_before_a_return_are_dropped(market, loop):
    save(market)
    loop.stopped = True
    market.sell("72", 100, "10.00")
    read = [batch.Pending(*row) for row in sql.rows(batch.PENDING, [[0, 1, 2, 3], 10])]
    restore(market)

    with pytest.raises(batch.BookMoved):
        batch._apply(BookCache(), read)


def test_an_order_that_was_pending_when_saved_runs_after_the_return(market, loop):
    loop.stopped = True
    order = market.sell("72", 100, "10.00")
    save(market)
    loop.stopped = False
    market.buy("3", 100, "10.00")

    restore(market)

    assert market.order(order, "status", "filled_quantity") == ("open", 0)


def test_a_token_survives_unless_its_firm_is_gone_and_comes_back_with_it(market):
    save(market)
    later, newcomer = market.token_with(at="3"), market.add_broker("8")
    save(market, "with-8")
    (first,) = market.house.rows("connections/", name="system 72")
    market.house.post(f"connections/{first['id']}/revoke/")

    restore(market)
    stranger = market.add_broker("9")

    assert later.get("me/")["participant"] == "3"
    assert [each.send("GET", "me/").status for each in (newcomer, market["72"])] == [401, 401]
    restore(market, "with-8")
    assert newcomer.get("me/")["participant"] == "8"
    assert stranger.send("GET", "me/").status == 401


def test_a_feed_reader_is_told_from_where_its_history_no_longer_stands(market):
    market.buy("3", 100, "9.00")
    save(market)
    morning = market["3"].rows("events/")
    market.go_to(MONDAY, "11:00")
    market.match("10.00")
    lost = market["3"].rows("events/")[len(morning) :]

    restore(market)
    market.buy("3", 100, "9.10")

    notice, order = market["3"].rows("events/", after=lost[-1]["cursor"])
    assert pick([notice, order], "kind") == ["checkpoint.restored", "order.open"]
    assert pick(notice["data"], "name", "rewound_from") == ("morning", at(MONDAY, "11:00"))
    assert morning[-1]["id"] <= int(notice["data"]["stands_until"]) < lost[0]["id"]
    assert market["3"].rows("events/") == [*morning, notice, order]


def test_a_key_is_free_again_after_a_return_whose_own_key_stays_used(market):
    save(market)
    deposit = {"account": "3-1001", "asset": "WEGE3", "quantity": 5}
    for _time in range(2):
        market["3"].send("POST", "deposits/", deposit, Idempotency_Key="a")
        market.house.send("POST", "checkpoints/morning/restore/", Idempotency_Key="back")
    market["3"].send("POST", "deposits/", deposit, Idempotency_Key="a")

    assert market.holdings("3-1001") == [("WEGE3", "2101-6", 5)]
    assert len(market.house.rows("audit-entries/", action="checkpoint.restored")) == 1


def test_a_return_that_fails_at_its_end_leaves_the_rows_and_the_ids(market, monkeypatch):
    save(market)
    first = market.buy("3", 100, "9.00")
    before = seen(market)
    with monkeypatch.context() as broken:
        broken.setattr(audit, "record", lambda **entry: "restored" in entry["action"] and 1 / 0)
        with pytest.raises(ZeroDivisionError):
            restore(market)

    assert seen(market) == before
    assert market.buy("3", 100, "9.00")["id"] > first["id"]


def test_names(market):
    save(market)
    with problem(409, "has this name already"):
        save(market)
    for name, cause in (("a/b", "Begin with a letter"), ("new", "reserved")):
        with problem(400, cause):
            save(market, name)
    market.go_to(MONDAY, "11:00")
    assert save(market, replace=True)["at"] == at(MONDAY, "11:00")
    market.house.post("checkpoints/morning/discard/")
    assert market.house.rows("checkpoints/") == []
    with problem(409, "discarded"):
        restore(market)
    assert save(market)["status"] == "saved"


def test_only_a_supervisor_saves_sees_or_returns(market):
    save(market)
    with problem(403):
        market["3"].post("checkpoints/", name="mine")
    with problem(404):
        market["3"].post("checkpoints/morning/restore/")
    assert market["3"].rows("checkpoints/") == []


@pytest.mark.long
def test_a_long_move_on_the_clock_page_can_be_undone(empty_market, sign_in):
    browser = sign_in("chief")
    browser.post("/clock/", {"now": "2026-03-10T10:30"})
    assert empty_market.house.get("clock/")["now"] == at("2026-03-10", "10:30")

    page = browser.post("/checkpoints/before-long-move/restore/", follow=True)

    assert b"The market is as it was at 2026-03-02 10:30:00" in page.content
    assert empty_market.house.get("clock/")["now"] == START


def test_a_checkpoint_goes_through_an_upgrade(market):
    def upgrade():
        sql.execute("SET CONSTRAINTS ALL IMMEDIATE")
        sql.execute("ALTER TABLE access_participant ADD COLUMN added int")
        sql.execute("UPDATE access_participant SET name = upper(name)")
        sql.execute("INSERT INTO django_migrations VALUES (-1, 'access', 'later', now())")
        sql.execute("SET CONSTRAINTS ALL DEFERRED")

    save(market)
    market.add_broker("8")
    upgrades.carry_over(lambda text: None, upgrade)
    upgrade()
    assert len(market.house.rows("participants/")) == 3
    save(market, "after")

    restore(market)

    assert pick(market.house.rows("participants/"), "name") == ["BROKER 3", "BROKER 72"]
    sql.execute("DELETE FROM django_migrations WHERE id = -1")
    with problem(409, "migrated by hand"):
        restore(market, "after")


def test_every_migration_can_be_undone_after_a_checkpoint_has_gone_through_it():
    migrations = MigrationLoader(None).disk_migrations

    assert [name for name, each in migrations.items() if not each.atomic] == []


def test_a_database_user_without_the_right_is_told_which_it_lacks(market):
    save(market)
    sql.execute("CREATE ROLE ordinary; GRANT pg_read_all_data, pg_write_all_data TO ordinary")
    sql.execute("SET LOCAL ROLE ordinary")
    with problem(409, "GRANT SET ON PARAMETER session_replication_role"):
        restore(market)
    sql.execute("RESET ROLE")


@pytest.mark.parametrize("path", ["checkpoints", "counterparties", "replays", "scenarios"])
def test_a_live_data_set_has_none_of_the_sandbox(db, supervisor, sign_in, path):
    house, browser = supervisor("house"), sign_in("viewer", read_only=True)
    clock.start()

    assert [house.send(method, f"{path}/").status for method in ("GET", "POST")] == [404, 404]
    assert browser.get(f"/{path}/").status_code == 404
    assert f'href="/{path}/"' not in browser.get("/").text


def test_a_sandbox_draws_the_same_writers_again(market):
    market.add_option(style="american")
    market.trade("3-1001", "72-1001", 100, "1.00", "WEGEC100")
    market.go_to(TUESDAY, "11:00")
    save(market)

    def seed():
        restore(market)
        terms = {"account": "3-1001", "instrument": "WEGEC100", "quantity": 100}
        return market["3"].post("exercises/", **terms)["seed"]

    assert seed() == seed()
