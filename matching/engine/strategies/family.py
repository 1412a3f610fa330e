"""Books that trade as one: strategies, their legs, the other strategies on those legs, and the
large-lot books beside any of them.

What a command does depends only on the books that it is tied to at that moment, as their own
sessions say. So the loop and a replay may hold different sets of further books.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any

from matching.engine import commands
from matching.engine.book import Book
from matching.engine.large_lots.side_books import SideBook
from matching.engine.orders import Refusal
from matching.engine.strategies.implied import ImpliedStrategy
from matching.engine.strategies.legs import STORED_LEG
from matching.engine.strategies.strategy import LegTunnels, Strategy
from matching.engine.terms import NEVER

ENTERING = frozenset({"new", "amend", "cross"})
# These can neither halt a book nor open it.
OF_ORDERS = ENTERING | {"cancel"}
# These bring a book new terms, and a strategy's terms name its legs.
RETYING = frozenset({"open_session", "configure"})
BY_KEY = attrgetter("key")
# The synthetic orders that one side of a leg goes into: each one's strategy, and its `is_buy`.
Fed = list[tuple[ImpliedStrategy, bool]]


@dataclass(slots=True, eq=False)
class Group:
    """Books that are tied together today. Time passes for all of them at once."""

    legs: list[int] = field(default_factory=list)  # with the assets of the side books
    side_books: list[SideBook] = field(default_factory=list)
    strategies: list[Strategy] = field(default_factory=list)
    due_at: int = 0  # never later than the earliest book's
    # Those whose legs reach a resting order, while a tunnel or a size bars the synthetic order.
    barred: set[Strategy] = field(default_factory=set)


class Family:
    def __init__(self, books: Mapping[int, Book]) -> None:
        """The books are keyed by their instruments."""
        self.books = dict(books)
        # The books changed by commands that were sent to others, for the caller to store.
        self.moved: set[int] = set()
        self.tie()

    def tie(self) -> None:
        """Ties each strategy that has a session today to its legs. Call it if `books` changes."""
        self.strategies: dict[int, Strategy] = {}
        self._on_leg: dict[int, list[Strategy]] = {}
        fed: dict[tuple[int, bool], Fed] = defaultdict(list)
        tunnels = cache(lambda key, weight: LegTunnels(self.books[key], weight))
        for key, book in sorted(self.books.items()):
            terms, book.strategy = book.session.terms, None
            its_legs = [STORED_LEG.build(**leg) for leg in terms.legs]
            if its_legs and book.session.schedule and all(x.book in self.books for x in its_legs):
                kind = ImpliedStrategy if terms.implied else Strategy
                tied = [(leg, tunnels(leg.book, leg.weight)) for leg in its_legs]
                self.strategies[key] = book.strategy = strategy = kind(key, book, tied, self.moved)
                for leg in its_legs:
                    self._on_leg.setdefault(leg.book, []).append(strategy)
                    if isinstance(strategy, ImpliedStrategy):
                        fed[leg.book, True].append((strategy, leg.is_buy))
                        fed[leg.book, False].append((strategy, not leg.is_buy))
        self._groups: dict[int, Group] = {}
        for strategy in self.strategies.values():
            if strategy.key not in self._groups:
                self._gather(strategy)
        self._tie_side_books()
        self._legs = {
            key: (self.books[key], self._groups[key], fed[key, True], fed[key, False])
            for key in self._on_leg
        }

    def apply(self, key: int, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
        """As `commands.apply`, and then whatever follows in the other books."""
        try:
            if kind not in OF_ORDERS or key not in self._legs:
                self._apply_any(key, kind, time, arguments)
                return
            # Most commands are orders in a leg, so they have this short path.
            book, group, fed_by_bid, fed_by_ask = self._legs[key]
            if time >= group.due_at:
                self._advance(group, time)
            bid, ask = book.bids.best, book.asks.best
            commands.apply(book, kind, time, arguments)
        except Refusal:
            # Even a refused command brings tunnels up to date, which may lift a bar.
            if key in self._groups:
                self._match(self._groups[key], (), time)
            raise
        if book.due_at < group.due_at:
            group.due_at = book.due_at
        for side_book in group.side_books:
            side_book.follow(time)
        # A worse price reaches no order that the old one did not.
        fed = fed_by_bid if book.bids.best > bid else []
        if book.asks.best != ask and 0 < book.asks.best < (ask or NEVER):
            fed = fed + fed_by_ask
        if fed or group.barred:
            reached = [strategy for strategy, is_buy in fed if strategy.reaches(is_buy)]
            if reached or group.barred:
                self._match(group, reached, time)

    def publish(self) -> None:
        """Notes in each strategy's session what the market is shown. No trade depends on it."""
        for key, strategy in self.strategies.items():
            strategy.follow_tunnels()
            shown = []
            if isinstance(strategy, ImpliedStrategy):
                found = filter(None, map(strategy.synthetic, (True, False)))
                shown = [[order.is_buy, order.price, order.quantity] for order in found]
            if shown != strategy.book.session.implied_orders:
                strategy.book.session.implied_orders = shown
                self.moved.add(key)

    def _tie_side_books(self) -> None:
        for key, book in sorted(self.books.items()):
            asset = book.session.terms.underlying
            book.underlying = self.books.get(asset) if asset and book.session.schedule else None
            if book.underlying:
                self._on_leg.setdefault(asset, [])
                group = self._groups[key] = self._groups.setdefault(asset, Group(legs=[asset]))
                group.side_books.append(SideBook(key, book, book.underlying, self.moved))

    def _gather(self, first: Strategy) -> None:
        group = self._groups[first.key] = Group(strategies=[first])
        for strategy in group.strategies:
            for leg, _book in strategy.legs:
                if leg.book not in self._groups:
                    self._groups[leg.book] = group
                    group.legs.append(leg.book)
                    joining = [x for x in self._on_leg[leg.book] if x.key not in self._groups]
                    self._groups |= dict.fromkeys((each.key for each in joining), group)
                    group.strategies += joining
        group.strategies.sort(key=BY_KEY)
        group.barred = {each for each in group.strategies if each.is_crossed}

    def _apply_any(self, key: int, kind: str, time: int, arguments: Mapping[str, Any]) -> None:
        group, strategy = self._groups.get(key), self.strategies.get(key)
        if group and time >= group.due_at:
            self._advance(group, time)
        if group and strategy:
            self._apply_to_strategy(group, strategy, kind, time, arguments)
        else:
            commands.apply(self.books[key], kind, time, arguments)
        if group and self.books[key].underlying:
            # A controlling holder's sales are counted in the asset's book.
            self.moved.add(self.books[key].session.terms.underlying)
        elif kind in OF_ORDERS:
            return
        if kind in RETYING:
            self.tie()
        if group := self._groups.get(key):
            strategy = self.strategies.get(key)
            self._follow(group, [strategy] if strategy else self._on_leg.get(key, []), time)

    def _apply_to_strategy(
        self, group: Group, strategy: Strategy, kind: str, time: int, arguments: Mapping[str, Any]
    ) -> None:
        book, first = strategy.book, len(strategy.book.fills)
        if kind != "cancel":
            strategy.catch_up(time)
        if kind in ENTERING:
            strategy.check(kind, time, arguments)
        commands.apply(book, kind, time, arguments)
        if len(book.fills) > first:
            strategy.price_legs(first)
        if book.due_at < group.due_at:
            group.due_at = book.due_at
        if kind in OF_ORDERS and (group.barred or (kind != "cancel" and strategy.is_crossed)):
            self._match(group, [strategy], time)

    def _advance(self, group: Group, time: int) -> None:
        """Runs what is due in all the books, instant by instant, legs before strategies."""
        keys = [*group.legs, *map(BY_KEY, (*group.side_books, *group.strategies))]
        while (instant := min(self.books[key].due_at for key in keys)) <= time:
            for key in group.legs:
                if self.books[key].due_at <= instant:
                    commands.apply(self.books[key], "tick", instant, {})
                    self.moved.add(key)
            for side_book in group.side_books:
                if side_book.book.due_at <= instant:
                    commands.apply(side_book.book, "tick", instant, {})
                    side_book.note_change()
            for strategy in group.strategies:
                if strategy.book.due_at <= instant:
                    first = len(strategy.book.fills)
                    strategy.catch_up(instant)
                    commands.apply(strategy.book, "tick", instant, {})
                    strategy.price_legs(first)
            self._follow(group, group.strategies, instant)
        group.due_at = instant

    def _follow(self, group: Group, strategies: list[Strategy], time: int) -> None:
        """After anything that may have halted or opened one of their legs."""
        for strategy in strategies:
            strategy.follow_halts(time)
        for side_book in group.side_books:
            side_book.follow(time)
        self._match(group, strategies, time)
        group.due_at = 0

    def _match(self, group: Group, strategies: Iterable[Strategy], time: int) -> None:
        """The oldest strategy trades first. Each trade changes legs, and so may lift a bar."""
        waiting, group.barred = {*strategies, *group.barred}, set()
        while waiting:
            waiting.remove(strategy := min(waiting, key=BY_KEY))
            if not strategy.is_crossed:
                continue
            if strategy.uncross(time):
                waiting |= group.barred
                waiting.add(strategy)
                group.barred, group.due_at = set(), min(group.due_at, strategy.book.due_at)
            else:
                group.barred.add(strategy)
