"""`marketops serve` with its real servers and Celery workers."""

import re
import signal
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tests.support.callers import pick
from tests.support.desk import CALL, Desk
from tests.support.lending import LendingDesk
from tests.support.market import FRIDAY, MONDAY, START, TUESDAY, WEDNESDAY, at
from tests.support.stack import eventually


def parts_up(house):
    metrics = house.http.get("/metrics", headers={"Authorization": f"Bearer {house.token}"})
    return len(re.findall(r"^marketops_up\S+ 1.0$", metrics.text, re.MULTILINE))


def test_from_order_to_settlement_across_a_restart(unused_installation):
    installation = unused_installation
    with installation.sandbox(START):
        market = installation.market().populate()
        market.deposit("72-1001", 300)
        market.sell("72-1001", 500, "10.00")
        assert market.buy("3", 200, "10.00")["status"] == "filled"
        assert httpx.get(f"{installation.address}/healthz", trust_env=False).status_code == 200
        eventually(lambda: parts_up(market.house) == 6)
        said = installation.output.read_text()
        assert re.search("PostgreSQL.*Creating.*workers.*no browser login", said, re.DOTALL)
        assert len(installation.processes()) > 5
    assert (installation.server.returncode, installation.processes()) == (0, [])

    with installation.sandbox(at(FRIDAY, "12:00"), stop=signal.SIGTERM):
        market = installation.rejoin(market)
        assert market.house.get("clock/")["now"] == START
        assert market.buy("3-1002", 100, "10.00")["status"] == "filled"
        first = market.house.rows("trades/")[0]
        market.allocate(market.parts(first)[0], ("3-1001", 200))
        market.go_to(WEDNESDAY, "16:00")

        assert market.holdings("3-1001") == [("WEGE3", "2101-6", 200)]
        assert market.balances(WEDNESDAY, "member") == {"3": "-3000.00", "72": "3000.00"}
        installation.verify()
    assert (installation.server.returncode, installation.processes()) == (0, [])


@pytest.mark.release
def test_the_workers_run_deadlines_and_a_killed_one_is_replaced(installation):
    with installation.sandbox(START):
        market = installation.market().populate()
        market.sell("72", 100, "10.00")
        installation.child("matching@").kill()
        order = market.buy("3", 100, "10.00")
        eventually(lambda: market.order(order, "status") == "filled")

        market.house.put("clock/", now=at(TUESDAY, "14:59:58"), running=True)

        eventually(lambda: market["3"].rows("allocations/", account="3-error"))
        installation.verify()


@pytest.mark.release
def test_orders_go_on_while_the_broker_is_silent_and_the_workers_come_back(installation):
    with installation.sandbox(START):
        market = installation.market().populate()
        market.sell("72", 100, "10.00")
        broker = installation.child("valkey-server")

        broker.suspend()
        try:
            eventually(lambda: not market.house.http.get("/healthz").json()["deadline_sweep"])
            assert market.house.http.get("/healthz").json()["broker"] is False
            order = market.buy("3", 100, "10.00")
            eventually(lambda: market.order(order, "status") == "filled")
        finally:
            broker.resume()

        eventually(lambda: parts_up(market.house) == 6)


def test_racing_requests_have_one_winner(installation):
    with installation.sandbox(START), ThreadPoolExecutor(8) as pool:
        market = installation.market().populate()
        market.deposit("3-1001", 100)
        withdrawal = {"account": "3-1001", "asset": "WEGE3", "quantity": 100}
        order = market.terms("3", "buy", 100, "9.00")

        def race(route, body, **headers):
            answers = pool.map(lambda _: market["3"].send("POST", route, body, **headers), range(8))
            return sorted(answer.status for answer in answers)

        assert race("withdrawals/", withdrawal) == [201] + [409] * 7
        assert race("orders/", order, Idempotency_Key="once") == [201] * 8
        assert market.levels("bids") == [("9.00", 100)]

        cursor = market["3"].get("events/", page_size=1000)["cursor"]
        waiting = pool.submit(market["3"].get, "events/", after=cursor, wait=60)
        market.deposit("3-1001", 7)
        assert pick(waiting.result()["results"], "kind") == ["holding.deposit"]


@pytest.mark.release
def test_an_auction_closes_on_time_and_once_although_its_worker_was_down(installation):
    with installation.sandbox(START):
        market = installation.market().populate()
        market.supervise("auction", minutes=5)
        market.match("10.00")
        market.go_to(MONDAY, "10:34:58")
        installation.child("matching@").kill()
        market.house.put("clock/", running=True)

        eventually(lambda: market.state() == "open")

        assert pick(market.house.rows("trades/"), "traded_at") == [at(MONDAY, "10:35")]
        installation.verify()


@pytest.mark.release
def test_the_worker_runs_queued_messages_and_cancels_for_a_silent_connection(installation):
    with installation.sandbox(START):
        market = installation.market().populate()
        settings = {"messages_per_second": 1, "over_limit": "queue", "cancel_on_disconnect": "both"}
        (connection,) = market["3"].rows("connections/")
        market["3"].post(
            "trading-connections/", connection=connection["id"], heartbeat_ms=500, **settings
        )
        commands = [{"action": "new", **market.terms("3", "buy", 100, "9.00")} for _ in range(3)]

        market["3"].post("orders/batch/", commands=commands)

        eventually(lambda: pick(market.house.rows("orders/"), "rule") == ["TRD-83"] * 3)


def test_allocations_that_race_each_other_or_the_sweep_have_one_winner(installation):
    with installation.sandbox(START), ThreadPoolExecutor(6) as pool:
        market = installation.market().populate()
        market.house.post("investors/", document="123456", name="Abroad")
        market.house.post("accounts/", participant="3", number="9", investor="123456")
        first, *others = (market.parts(market.trade("3", "72-1001", 100))[0] for _ in range(41))

        def allocate(part):
            body = {"parts": [{"account": "3-9", "quantity": 100}]}
            answer = market["3"].send("POST", f"allocations/{part['id']}/allocate/", body)
            return answer.body.get("rule", "won")

        assert sorted(pool.map(allocate, [first] * 6)) == ["ALC-13"] * 5 + ["won"]

        market.go_to(TUESDAY, "15:00")
        outcomes = pool.map(allocate, others)
        market.go_to(TUESDAY, "15:00:01")

        for part, outcome in zip(others, list(outcomes), strict=True):
            landed = pick(market["3"].rows("allocations/", trade=part["trade"]), "account")
            assert (outcome, landed) in [("won", ["3-9"]), ("ALC-39", ["3-error"])]
        installation.verify()


@pytest.mark.release
def test_twenty_parallel_covered_movements_in_both_directions_all_succeed(installation):
    with installation.sandbox(START), ThreadPoolExecutor(20) as pool:
        desk = Desk(installation.market().populate())
        desk.add_option()
        ends = ["3-1001", "3-1002"]
        for account in ends:
            desk.write(account, 1000, holder="72")
            desk.deposit(account, 1000, carteira="2701-4")
            desk.cover(account, 500)
        items = {account: desk.items(account, {CALL: 1}) for account in ends}

        def move(number):
            source, target = ends[:: 1 if number % 2 else -1]
            places = {
                "account": source,
                "to_account": target,
                "carteira": "2701-4",
                "to_carteira": "2701-4",
            }
            desk["3"].post("movements/", asset="WEGE3", quantity=49, **places)
            return desk["3"].post(
                "coverage-requests/", action="cover", account=source, items=items[source]
            )["status"]

        assert list(pool.map(move, range(20))) == ["effective"] * 20
        assert [desk.blocked(account) for account in ends] == [{"2701-4": (1000, 510)}] * 2
        installation.verify()


def test_a_renewal_a_return_and_a_transfer_race_for_one_quantity(installation):
    with installation.sandbox(START), ThreadPoolExecutor(3) as pool:
        desk = LendingDesk(installation.market().populate())
        desk.deposit("3-1001", 8000)
        loans = [desk.lend(lender="3-1001", borrower="72-1001") for _round in range(8)]
        desk.go_to(TUESDAY, "10:00")

        def wins(route, body):
            answer = desk["72"].send("POST", route, body)
            assert answer.status in (201, 422), answer.body
            return answer.status == 201

        for loan in loans:
            position = desk.position("72-1001", "WEGE3", contract_number=loan["id"])
            part = {"loan": loan["id"], "quantity": 600}
            whole = {
                "account": "72-1001",
                "to_participant": "3",
                "items": [{"position": position["id"], "quantity": 1000}],
            }
            assert (
                sum(
                    pool.map(
                        wins, ["loan-renewals/", "loan-returns/", "transfers/"], [part, part, whole]
                    )
                )
                == 1
            )
        installation.verify()


@pytest.mark.release
def test_a_run_that_is_killed_halfway_settles_once_after_a_restart(installation):
    with installation.sandbox(START), ThreadPoolExecutor(1) as pool:
        market = installation.market().populate()
        market.deposit("72-1001", 60)
        market.trade("3-1001", "72-1001", 100)
        market.go_to(WEDNESDAY, "10:45")
        market.deposit("72-1001", 10)
        # The run has taken the assets and held the cash back by the time that it writes its fines.
        with installation.database() as database:
            database.execute("LOCK settlement_fine")
            moving = pool.submit(market.go_to, WEDNESDAY, "16:00")
            waiting = "SELECT FROM pg_locks WHERE NOT granted AND locktype = 'relation'"
            eventually(lambda: database.execute(waiting).fetchall())
            web = installation.child("granian")
            for process in (*web.children(recursive=True), web):
                process.kill()
            assert moving.exception()

    with installation.sandbox(START):
        installation.rejoin(market).go_to(WEDNESDAY, "16:00")
        assert (market.holdings("3-1001"), market.holdings("72-1001")) == (
            [("WEGE3", "2101-6", 70)],
            [],
        )
        assert market.balances(WEDNESDAY, "investor") == {"3-1001": "-700.00", "72-1001": "698.50"}
        installation.verify()
