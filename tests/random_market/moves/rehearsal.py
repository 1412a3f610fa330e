from tests.random_market import cast
from tests.random_market.market import move
from tests.random_market.requests import HOUSE
from tests.support.order_files import order_file


def _behaviour(market):
    return market.perhaps(
        0.5,
        quotes=[[], cast.BOOKS[:1], cast.BOOKS],
        answers=["approve", "reject", "silent"],
        delivers=["in_full", "as_held", "never"],
        pays=["on_time", "on_time", "late"],
        allocates=[True, False],
        lends=[True, False],
    )


@move(0.2, most=1)
def simulate_a_firm(market):
    """Slow to react, so that other moves still find requests to answer."""
    code = market.any(*cast.BROKERS)
    terms = {"accounts": [market.account(code)], "turn_seconds": 7200, "reaction_seconds": 7200}
    market.post(HOUSE, "counterparties", participant=code, **terms, **_behaviour(market))


@move(0.3, needs="simulate_a_firm")
def change_a_simulated_firm(market):
    code = market.pick("counterparties")["participant"]
    market.patch(HOUSE, "counterparties", code, **_behaviour(market))
    market.post(HOUSE, f"counterparties/{code}/turn")


@move(0.1, most=2)
def replay_a_file(market):
    text = order_file("2015-11-03", market.any(*cast.BOOKS[:2])).decode()
    market.post(HOUSE, "replays", file=text.replace(",8\n", ",1\n").replace(",9\n", ",2\n"))


@move(0.1, most=1)
def load_a_scenario(market):
    halt = f"do: listings/{cast.BOOKS[0]}/halt, reason: News, minutes: 20"
    heading = f"scenario: A halt\nclock: {market.day()} 10:00\n"
    events = f"events: [{{at: {market.day(1)} 11:00, {halt}}}]"
    market.post(HOUSE, "scenarios", file=heading + events)


@move(0.1, most=2)
def undo_a_deposit(market):
    """The clock stands meanwhile, since the market's other moves count on its going forward."""
    market.post(HOUSE, "checkpoints", name="before", replace=True)
    market.post(HOUSE, "deposits", account=market.account(), asset=cast.BOOKS[0], quantity=100)
    market.post(HOUSE, "checkpoints/before/restore")
