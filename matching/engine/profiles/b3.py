"""B3's profile. Another venue's overrides what differs."""

from collections.abc import Mapping, Sequence

from matching.engine import model_tunnels
from matching.engine.auction_price import Point
from matching.engine.orders import Refusal
from matching.engine.session import BIDDING, CLOSING_CALL, Auction, Session
from matching.engine.terms import CENT, MINUTE, NEVER
from matching.engine.tunnels import UNBOUNDED, Band, Limits, inward, nearest_tick, outward

TIMES_THE_AVERAGE = 20
AVERAGE_AUCTION = 5 * MINUTE
# From this percentage of the class's shares, a trade goes to an auction of this length.
CAPITAL_AUCTIONS = {2: 15 * MINUTE, 5: 60 * MINUTE}
SWING_EXTENSION = 15 * MINUTE

CROSS_REASONS_IN_ANY_SPREAD = frozenset({"outsized_twap_vwap", "structured", "error_fix"})
CROSS_REASONS_IN_ONE_TICK = CROSS_REASONS_IN_ANY_SPREAD | {"outsized_order"}


class Profile:
    # The venue's own rule, for each of B3's that the engine cites.
    rules: Mapping[str, str] = {}
    cancels_for_errors = True
    icebergs_grow_in_place = True
    market_remainder_rests = False
    stops_join_auctions = False
    extends_on_new_shares = False
    # Its after-market is for what traded that day, and takes no order beyond a band.
    bands_the_after_market = False
    # After this many sessions without a trade, the next one goes to auction.
    idle_sessions = NEVER
    holds_auctions = True
    # Nobody is shown its orders, nor any figure that follows from them.
    is_hidden = False

    def limits(self, session: Session) -> Limits:
        terms = session.terms
        least, tick = terms.least_width, terms.tick
        step = tick if terms.is_derivative else CENT
        latest = session.best_centre or session.a2_centre or session.reference
        awaits_first_trade = bool(terms.first_trade_auction and session.first_trade)
        if session.regular_over:
            a1 = outward(session.close or session.reference, terms.a1_after_market, least, tick)
        else:
            a1 = outward(session.a1_centre or session.reference, terms.a1, least, tick)
        a2 = UNBOUNDED if awaits_first_trade else outward(latest, terms.a2, least, tick)
        a3 = outward(session.a3_centre or session.latest_price, terms.a3, least, tick)
        plain = Limits(
            inward(session.reference, terms.r1, least, step),
            UNBOUNDED
            if session.auction or awaits_first_trade
            else outward(latest, terms.r2, least, step),
            {"a1": a1, "a2": a2, "a3": a3},
            Band(max(a1.low, a2.low, a3.low), min(a1.high, a2.high, a3.high)),
            min(self._by_average(session), self._by_capital(session, min(CAPITAL_AUCTIONS))),
            terms.largest_order or NEVER,
        )
        return model_tunnels.applied(plain, session) if session.model else plain

    def tunnels(self, session: Session) -> dict[str, Band]:
        """As the market is shown them."""
        limits = self.limits(session)
        return {
            "r1": limits.static,
            "r2": limits.moving,
            **({} if session.auction else limits.auctions),
        }

    def price_auction(self, session: Session, tunnel: str, price: int) -> int:
        """The length of the auction for a price that has reached the tunnel."""
        return session.terms.tunnel_auction

    def size_auctions(
        self, session: Session, quantity: int, sold_before: int, *, is_cross: bool = False
    ) -> dict[str, int]:
        """The auctions that a trade's size calls for, each with its length."""
        found = {"average": AVERAGE_AUCTION} if quantity >= self._by_average(session) else {}
        for percent, length in CAPITAL_AUCTIONS.items():
            if quantity + sold_before >= self._by_capital(session, percent):
                found["capital"] = length
        return found

    def break_tie(self, tied: Sequence[Point], reference: int, tick: int) -> int:
        """The auction's price, given those that trade the most, lowest first."""
        ends = [point.price for point in tied if not point.surplus] or [
            *[point.price for point in tied if point.surplus > 0][-1:],
            *[point.price for point in tied if point.surplus < 0][:1],
        ]
        return min(max(nearest_tick(reference, tick), ends[0]), ends[-1])

    def may_cancel_inside_price(self, session: Session, auction: Auction) -> bool:
        free_until = auction.started_at + session.terms.free_cancellation
        return auction.stage == BIDDING and session.time <= free_until

    def extensions_on_change(self, session: Session, auction: Auction) -> dict[str, int]:
        """What a change in the theoretical figures adds to the auction, by cause."""
        terms, found = session.terms, {}
        count = auction.extensions.count("change")
        window = terms.extension_windows[min(count, len(terms.extension_windows) - 1)]
        if auction.ends_at - session.time <= window:
            is_first_of_close = CLOSING_CALL in auction.causes and not count
            found["change"] = terms.closing_extension if is_first_of_close else terms.extension
        price, initial = auction.price, auction.reference
        has_swung = price and (price >= 2 * initial or 2 * price <= initial)
        if has_swung and not auction.by_notice and "swing" not in auction.extensions:
            found["swing"] = SWING_EXTENSION
        return found

    def extensions_at_end(
        self, session: Session, auction: Auction, limits: Limits
    ) -> dict[str, int]:
        terms = session.terms
        if not auction.price or not terms.protection or "protection" in auction.extensions:
            return {}
        band = inward(auction.reference, terms.protection, terms.least_width, 1)
        if band.low <= auction.price <= band.high and auction.quantity <= limits.auction_quantity:
            return {}
        return {"protection": terms.protection_extension}

    def check_cross(
        self, price: int, reason: str, *, bid: int, ask: int, tick: int, band: Band
    ) -> None:
        """No order is priced better than the cross. A side that is empty has the price 0."""
        if bid and ask:
            reasons = (
                CROSS_REASONS_IN_ONE_TICK if ask - bid <= tick else CROSS_REASONS_IN_ANY_SPREAD
            )
            if price in (bid, ask) and reason not in reasons:
                raise Refusal("TRD-21", "cross_reason", price=price, reasons=sorted(reasons))
        elif price in (bid, ask):
            raise Refusal("TRD-21", "cross_not_better", price=price)
        elif not band.low < price < band.high:
            raise Refusal("TRD-21", "cross_outside", price=price, low=band.low, high=band.high)

    def _by_average(self, session: Session) -> int:
        average = session.terms.average_quantity
        return TIMES_THE_AVERAGE * max(average, session.raised_average) if average else NEVER

    def _by_capital(self, session: Session, percent: int) -> int:
        return -(-session.terms.shares_outstanding * percent // 100) or NEVER
