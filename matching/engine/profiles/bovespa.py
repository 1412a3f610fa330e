"""The earlier Bovespa rules."""

from matching.engine.profiles.b3 import Profile
from matching.engine.session import Auction, Session
from matching.engine.terms import CENT, MINUTE, NEVER, WHOLE, Terms
from matching.engine.tunnels import UNBOUNDED, Band, Limits, inward, outward

HOUR = 60 * MINUTE
PERCENT = WHOLE // 100
# Each table goes from a move off the last price, in percent, to the length of its auction.
INDEX_MOVES = {3: 5 * MINUTE, 9: 15 * MINUTE}
OTHER_FALLS = {10: 5 * MINUTE, 20: 15 * MINUTE, 50: HOUR}
OTHER_RISES = {10: 5 * MINUTE, 20: 15 * MINUTE, 50: 30 * MINUTE, 100: HOUR}
DEAR_MOVES, DEAR_FROM = {3: 5 * MINUTE}, 100 * 100 * CENT
BASE_MOVE = 15 * PERCENT
LEAST_TIMES, MOST_TIMES, SHORT_AUCTION = 5, 10, 5 * MINUTE
# Auction lengths by thousandths of the class, and for anything larger, by `is_preferred`.
CAPITAL = {
    False: ({5: 5 * MINUTE, 10: HOUR, 30: 24 * HOUR}, 60),
    True: ({10: 15 * MINUTE, 30: HOUR, 50: 24 * HOUR}, 200),
}
LONGEST_AUCTION = 48 * HOUR


class BovespaProfile(Profile):
    rules = {
        **{"TRD-1": "BOV-2", "TRD-4": "BOV-1", "TRD-12": "BOV-22", "TRD-18": "BOV-4"},
        **{"TRD-20": "BOV-5", "TRD-29": "BOV-22", "TRD-40": "BOV-6", "TRD-45": "BOV-8"},
        **{"TRD-46": "BOV-8", "TRD-53": "BOV-8"},
    }
    cancels_for_errors = False
    icebergs_grow_in_place = False
    market_remainder_rests = True
    stops_join_auctions = True
    extends_on_new_shares = True
    bands_the_after_market = True
    idle_sessions = 5

    def limits(self, session: Session) -> Limits:
        terms, moving, last, base = session.terms, UNBOUNDED, UNBOUNDED, UNBOUNDED
        if session.regular_over:
            if (band := self._after_market(session)) != UNBOUNDED:
                moving = Band(band.low - terms.tick, band.high + terms.tick)
        elif terms.base_auction:
            move = min(moves_of(terms, session.reference, rises=True))
            last = outward(session.latest_price, move * PERCENT, 0, terms.tick)
            base = outward(session.a1_centre or session.reference, BASE_MOVE, 0, terms.tick)
        return Limits(
            UNBOUNDED,
            moving,
            {"a1": base, "a2": last},
            Band(max(base.low, last.low), min(base.high, last.high)),
            min(
                LEAST_TIMES * terms.average_quantity or NEVER,
                -(-terms.shares_outstanding * min(CAPITAL[terms.is_preferred][0]) // 1000) or NEVER,
            ),
            NEVER,
        )

    def tunnels(self, session: Session) -> dict[str, Band]:
        if session.regular_over:
            return {"r2": self._after_market(session)}
        return super().tunnels(session)

    def price_auction(self, session: Session, tunnel: str, price: int) -> int:
        if tunnel == "a1":
            return session.terms.base_auction
        last = session.latest_price
        moves = moves_of(session.terms, session.reference, rises=price > last)
        return max(
            length for move, length in moves.items() if abs(price - last) * 100 >= move * last
        )

    def size_auctions(
        self, session: Session, quantity: int, sold_before: int, *, is_cross: bool = False
    ) -> dict[str, int]:
        terms, found = session.terms, {}
        if terms.average_quantity and quantity >= LEAST_TIMES * terms.average_quantity:
            mean = max(terms.average_quantity, 0 if is_cross else session.raised_average)
            found["average"] = HOUR if quantity > MOST_TIMES * mean else SHORT_AUCTION
        if shares := terms.shares_outstanding:
            steps, most = CAPITAL[terms.is_preferred]
            for share, length in steps.items():
                if quantity * 1000 >= share * shares:
                    found["capital"] = (
                        LONGEST_AUCTION if quantity * 1000 > most * shares else length
                    )
        return found

    def may_cancel_inside_price(self, session: Session, auction: Auction) -> bool:
        return False

    def check_cross(
        self, price: int, reason: str, *, bid: int, ask: int, tick: int, band: Band
    ) -> None:
        """A cross goes ahead of the orders at its own price."""

    def _after_market(self, session: Session) -> Band:
        terms = session.terms
        return inward(session.close or session.reference, terms.a1_after_market, 0, terms.tick)


def moves_of(terms: Terms, previous_close: int, *, rises: bool) -> dict[int, int]:
    if terms.in_index:
        return INDEX_MOVES
    return (DEAR_MOVES if previous_close >= DEAR_FROM else {}) | (
        OTHER_RISES if rises else OTHER_FALLS
    )
