"""Ten business days of moves, then a few quiet ones in which what is open comes to its end."""

from collections import Counter, defaultdict
from datetime import date

from marketops.timekeeping import calendars
from tests.random_market import cast, moves, supervising
from tests.random_market.market import MOVES, Declined, Market, NothingToDo
from tests.random_market.requests import HOUSE, OUTAGE, Request
from tests.random_market.sandbox import Fault, new_sandbox
from tests.support.market import at

__all__ = ["moves"]  # Importing them declares them.

BUSY_DAYS, QUIET_DAYS = 10, 3
# The clock stops once in each of these, at one of its times, which lie on either side of cut-offs.
SESSIONS = [
    ("09:10", "09:50", "10:10", "10:35", "10:35"),
    ("11:20", "12:40", "13:40", "14:30"),
    ("15:20", "16:20", "16:40", "16:57"),
    ("17:40", "18:20", "19:10", "20:15"),
]
NIGHT = "23:59"
MOVES_IN_A_SESSION = 5
# Of the sessions, those that the venue reaches by an outage.
OUTAGE_SHARE = 0.08
# Added to a move's weight until it first succeeds.
NOT_YET_DONE, FAVOURED = 0.5, 30


class Tally:
    """How each move fared, over any number of markets."""

    def __init__(self):
        self.succeeded, self.declined = Counter(), defaultdict(Counter)

    def idle(self):
        return [each.name for each in MOVES if not self.succeeded[each.name]]

    def report(self):
        lines = [f"{'Area':<15}{'Move':<34}{'Tried':>6}{'Done':>6}  Most often declined for"]
        for each in MOVES:
            done, declined = self.succeeded[each.name], self.declined[each.name]
            reason = max(declined, key=declined.get, default="")
            tried = done + declined.total()
            lines.append(f"{each.area:<15}{each.name:<34}{tried:>6}{done:>6}  {reason[:90]}")
        return "\n".join(lines)


def play(seed, tally, favoured=()):
    """Gives the first fault, or None, and the requests that were sent up to it."""
    with new_sandbox() as sandbox:
        try:
            _play(Market(sandbox, seed), tally, favoured)
            sandbox.finish()
        except Fault as fault:
            return fault, sandbox.sent
        return None, sandbox.sent


def _play(market, tally, favoured):
    cast.set_up(market)
    day, done = market.sandbox.now.date(), Counter()

    def weight(move):
        if done[move.name]:
            return move.weight if done[move.name] < move.most else 0
        return move.weight + (FAVOURED if move.name in favoured else NOT_YET_DONE)

    for number in range(BUSY_DAYS + QUIET_DAYS):
        for times in SESSIONS if number < BUSY_DAYS else ():
            time = market.any(*times) if number else max(market.any(*times), "10:30")
            if number and market.sometimes(OUTAGE_SHARE):
                day = _go_down(market, day, time)
            _go_to(market, day, time)
            open_now = [each for each in MOVES if each.hours[0] <= time < each.hours[1]]
            turns = MOVES_IN_A_SESSION
            while turns:
                (move,) = market.chance.choices(open_now, map(weight, open_now))
                took = _make(market, move, done, tally)
                if not (took or done[move.name]) and market.sometimes(
                    0.3 + (move.name in favoured)
                ):
                    for needed in (each for each in open_now if each.name == move.needs):
                        if weight(needed):
                            took = _make(market, needed, done, tally)
                            _make(market, move, done, tally)
                turns -= took
        _go_to(market, day, NIGHT)
        day = date.fromisoformat(market.day(1))


def _go_down(market, day, time):
    """Until that time, of that day or a later one. Gives the day."""
    day = calendars.exchange().shift(day, market.any(0, 0, 1, 3))
    market.sandbox.send(Request(HOUSE, "POST", OUTAGE, {"until": at(day, time)}))
    for outage in market.sandbox.rows("outages", status="holding"):
        market.act(HOUSE, outage, "resume")
    return day


def _go_to(market, day, time):
    market.go_to(day, time)
    supervising.answer_steps(market)


def _make(market, move, done, tally):
    """Gives whether it took a turn, which it does not if it found nothing to act on."""
    market.area = move.area
    try:
        move.make(market)
    except Declined as reason:
        tally.declined[move.name][str(reason)] += 1
        return not isinstance(reason, NothingToDo)
    done[move.name] += 1
    tally.succeeded[move.name] += 1
    return True
