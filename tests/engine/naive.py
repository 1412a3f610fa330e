"""A book written for obviousness: one list, searched and sorted afresh at every step.

It shares no code with the engine. It is told which commands were accepted and when an auction's
time is up; the trades, the queue, the auction's price and what starts an auction are its own.
"""

import math
from copy import deepcopy
from fractions import Fraction
from itertools import groupby
from types import SimpleNamespace

TICK = 10_000
DEFAULTS = {
    **{"price": 0, "type": "limit", "time_in_force": "day", "stop_price": 0, "filled": 0},
    **{"display_quantity": 0, "min_quantity": 0, "stp_id": None, "stp_mode": "cancel_incoming"},
    **{"participant": 0, "retail": False, "waive_priority": False, "improvement_ticks": 1},
}


def left(order):
    return order.quantity - order.filled


def takes(order, price):
    return not order.price or (order.price >= price if order.is_buy else order.price <= price)


class NaiveBook:
    def __init__(self, reference, tunnel_percent, protection_ticks, rlp_joins=True, appointed=None):
        self.rlp_joins, self.appointed = rlp_joins, appointed or {}
        self.orders, self.trades = [], []
        self.last, self.turns = reference, 0
        self.percent, self.protection = tunnel_percent, protection_ticks * TICK
        self.in_auction = self.closing = False

    def active(self, is_buy):
        """One side, in order of priority."""
        orders = [
            order
            for order in self.orders
            if order.is_buy == is_buy
            and not order.waiting
            and order.type != "rlp"
            and (self.closing or order.time_in_force not in ("moc", "loc"))
        ]
        return sorted(orders, key=lambda o: (o.price != 0, -o.price if is_buy else o.price, o.turn))

    def new(self, terms):
        order = SimpleNamespace(**DEFAULTS | terms)
        order.waiting = bool(order.stop_price)
        protection = self.protection if order.is_buy else -self.protection
        if order.type == "stop_protected":
            order.price = order.stop_price + protection
        elif order.type.startswith("market") and order.time_in_force not in ("moa", "moc"):
            order.price = self.active(not order.is_buy)[0].price
            order.price += protection if order.type == "market_protected" else 0
        self.enter_and_fire([order])

    def cancel(self, id):
        self.orders = [order for order in self.orders if order.id != id]

    def amend(self, id, **changes):
        old = next(order for order in self.orders if order.id == id)
        new = SimpleNamespace(**vars(old) | changes)
        retested = not self.in_auction and (new.min_quantity or new.time_in_force in ("ioc", "fok"))
        revealed = self.in_auction and old.display_quantity
        only_total_grew = old.display_quantity and new.display_quantity == old.display_quantity
        grew = new.quantity > old.quantity and not only_total_grew
        self.cancel(id)
        if revealed:
            new.display_quantity = 0
        if new.price != old.price or retested or revealed or grew:
            self.enter_and_fire([new])
        else:
            new.shown = min(old.shown, new.display_quantity or old.shown, left(new))
            self.orders.append(new)

    def rest(self, order):
        self.cancel(order.id)
        self.turns += 1
        order.turn, order.shown = (
            self.turns,
            min(order.display_quantity or left(order), left(order)),
        )
        self.orders.append(order)

    def enter_and_fire(self, queue):
        for order in queue:
            before = len(self.trades)
            self.enter(order)
            queue += self.reached([price for *_, price, _quantity in self.trades[before:]])

    def reached(self, prices):
        def is_reached(stop):
            return any(
                p >= stop.stop_price if stop.is_buy else p <= stop.stop_price for p in prices
            )

        stops = sorted(
            (o for o in self.orders if o.waiting and is_reached(o)), key=lambda o: o.turn
        )
        for stop in stops:
            self.cancel(stop.id)
            stop.waiting = False
        return stops

    def enter(self, order):
        is_passive = order.waiting or order.type == "rlp"
        if self.in_auction or is_passive or order.time_in_force in ("moc", "loc"):
            self.rest(order)
            return
        needed = left(order) if order.time_in_force == "fok" else order.min_quantity
        saved, before = deepcopy((self.orders, self.last)), (order.filled, len(self.trades))
        order.min_quantity = 0
        ending, own = self.sweep(order)
        if order.filled - before[0] < needed:
            (self.orders, self.last), self.trades = saved, self.trades[: before[1]]
            for key in own:
                self.cancel(key)
        elif left(order) and ending != "itself":
            self.in_auction = ending == "tunnel"
            if self.in_auction or order.time_in_force != "ioc":
                self.rest(order)

    def tunnel(self):
        reach = Fraction(self.last * self.percent, 100)
        return (
            math.floor((self.last - reach) / TICK) * TICK,
            math.ceil((self.last + reach) / TICK) * TICK,
        )

    def rlp_prices(self, order):
        """By id, the price of each RLP order that this one may hit, as the book stands."""
        bids, asks = self.active(True), self.active(False)
        if not (order.retail and bids and asks):
            return {}
        inside = range(bids[0].price + TICK, asks[0].price, TICK)
        prices = {}
        for rlp in self.orders:
            is_its_own = rlp.participant == self.appointed.get(order.participant, order.participant)
            if rlp.type != "rlp" or rlp.is_buy == order.is_buy or not is_its_own:
                continue
            if inside:
                prices[rlp.id] = sorted(inside, reverse=not rlp.is_buy)[: rlp.improvement_ticks][-1]
            elif self.rlp_joins:
                prices[rlp.id] = (bids if rlp.is_buy else asks)[0].price
        return prices

    def would_fill_a_client(self, order, price):
        """Tries the order on a copy of the book, as if there were no RLP."""
        trial, copy = deepcopy((self, order))
        trial.trades, copy.retail = [], False
        trial.sweep(copy, self.arrival_tunnel)
        met = {key for *keys, at, _quantity in trial.trades if at == price for key in keys}
        brokers = (order.participant, self.appointed.get(order.participant))
        return any(
            each.id in met - {order.id} and each.participant in brokers and not each.waive_priority
            for each in self.orders
        )

    def next_met(self, order, pegged):
        """The order that it meets next, and at what price."""
        rlps = [each for each in self.orders if each.id in pegged]
        rlps.sort(key=lambda o: (-pegged[o.id] if o.is_buy else pegged[o.id], o.turn))
        if rlps and not self.would_fill_a_client(order, pegged[rlps[0].id]):
            return rlps[0], pegged[rlps[0].id]
        return next(((each, each.price) for each in self.active(not order.is_buy)), (None, 0))

    def sweep(self, order, tunnel=None):
        low, high = self.arrival_tunnel = tunnel or self.tunnel()
        pegged = {
            key: price
            for key, price in self.rlp_prices(order).items()
            if takes(order, price) and low < price < high
        }
        own = []
        while left(order):
            other, price = self.next_met(order, pegged)
            if not other or not takes(order, price):
                break
            if not low < price < high:
                return "tunnel", own
            if order.stp_id and order.stp_id == other.stp_id:
                if order.stp_mode != "cancel_incoming":
                    own.append(other.id)
                    self.cancel(other.id)
                if order.stp_mode != "cancel_resting":
                    return "itself", own
                continue
            pair = (order, other) if order.is_buy else (other, order)
            quantity = min(left(order), other.shown)
            self.trade(*pair, price, quantity)
            other.shown -= quantity
            self.tidy([other])
        return None, own

    def trade(self, buy, sell, price, quantity):
        buy.filled += quantity
        sell.filled += quantity
        self.last = price
        self.trades.append((buy.id, sell.id, price, quantity))

    def tidy(self, orders):
        for order in sorted(orders, key=lambda order: order.turn):
            if not left(order):
                self.cancel(order.id)
            elif order.shown <= 0:
                self.rest(order)

    def theoretical(self):
        """By brute force: both sides are summed anew at every candidate price."""
        buys, sells = self.active(True), self.active(False)
        figures = {
            price: [
                sum(left(order) for order in side if takes(order, price)) for side in (buys, sells)
            ]
            for price in {order.price or self.last for order in buys + sells}
        }
        most = max(map(min, figures.values()), default=0)
        if not most:
            return 0, 0
        tied = {
            price: demand - supply
            for price, (demand, supply) in figures.items()
            if min(demand, supply) == most
        }
        ends = [price for price in tied if tied[price] == 0] or [
            choose(side)
            for choose, side in (
                (max, [p for p in tied if tied[p] > 0]),
                (min, [p for p in tied if tied[p] < 0]),
            )
            if side
        ]
        return min(range(min(ends), max(ends) + 1, TICK), key=lambda p: abs(p - self.last)), most

    def uncross(self, *, goes_on):
        price, quantity = self.theoretical()
        lots = [self.lots(is_buy, price)[: quantity // 100] for is_buy in (True, False)]
        for _key, run in groupby(
            zip(*lots, strict=True), key=lambda pair: [(o.id, hidden) for o, hidden in pair]
        ):
            pairs = list(run)
            (buy, _), (sell, _) = pairs[0]
            self.trade(buy, sell, price, 100 * len(pairs))
            buy.shown -= 100 * len(pairs)
            sell.shown -= 100 * len(pairs)
        self.tidy(list(self.orders))
        dying = ("ioc", "moa", "moc", "loc") if self.closing else ("ioc", "moa")
        self.orders = [order for order in self.orders if order.time_in_force not in dying]
        self.in_auction = self.closing = False
        stops = self.reached([price] if price else [])
        if goes_on:
            self.enter_and_fire(stops)

    def lots(self, is_buy, price):
        """One entry for each hundred shares, in the order in which they fill."""
        orders = [order for order in self.active(is_buy) if takes(order, price)]
        lots = []
        for _price, run in groupby(orders, key=lambda order: order.price):
            level = list(run)
            lots += [(order, False) for order in level for _ in range(order.shown // 100)]
            lots += [
                (order, True) for order in level for _ in range((left(order) - order.shown) // 100)
            ]
        return lots


class NaiveMidpoint:
    """Its list is in order of time. Call `match` whenever it or the central book has changed."""

    def __init__(self, central, minimum_lot):
        self.central, self.minimum_lot = central, minimum_lot
        self.orders, self.trades = [], []

    def new(self, terms):
        self.orders.append(SimpleNamespace(**DEFAULTS | terms))

    def cancel(self, id):
        self.orders = [order for order in self.orders if order.id != id]

    def amend(self, id, **changes):
        order = next(order for order in self.orders if order.id == id)
        before = order.price, order.quantity
        vars(order).update(changes)
        if order.price != before[0] or order.quantity > before[1]:
            self.cancel(id)
            self.orders.append(order)

    def match(self):
        bids, asks = self.central.active(True), self.central.active(False)
        if self.central.in_auction or not (bids and asks):
            return
        middle = Fraction(bids[0].price + asks[0].price, 2)
        prices = sorted({rounded(middle / TICK) * TICK for rounded in (math.floor, math.ceil)})
        low, high = self.central.tunnel()
        while all(low < price < high for price in prices):
            eligible = [order for order in self.orders if takes(order, middle)]
            buy = next((order for order in eligible if order.is_buy), None)
            sell = next((order for order in eligible if not order.is_buy), None)
            if not (buy and sell):
                return
            if buy.stp_id and buy.stp_id == sell.stp_id:
                resting, incoming = (order for order in self.orders if order in (buy, sell))
                victims = {"cancel_incoming": [incoming], "cancel_resting": [resting]}
                for order in victims.get(incoming.stp_mode, [incoming, resting]):
                    self.cancel(order.id)
                continue
            quantity = min(left(buy), left(sell))
            # Dealt out one share at a time, the lower price first.
            for index, price in enumerate(prices):
                self.trades.append(
                    (buy.id, sell.id, price, len(range(index, quantity, len(prices))))
                )
            buy.filled += quantity
            sell.filled += quantity
            self.orders = [order for order in self.orders if left(order) >= self.minimum_lot]
