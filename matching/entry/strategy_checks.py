"""What can be checked of a strategy's order without its book."""

from datetime import date
from decimal import Decimal

from clearing.registry.domain import contracts, strategies
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, Instrument, Market, StrategyLeg, StrategyType
from clearing.registry.rules import MKT_33, MKT_86
from clearing.settlement.domain import fx_clients
from marketops.i18n.messages import gettext as _
from marketops.problems import Refused
from matching.domain.strategies import check_trades_on


class StrategyChecks:
    """For one request, which reads each strategy's legs once."""

    def __init__(self, today: date, room: Headroom) -> None:
        self._today, self._room = today, room
        self._legs: dict[int, list[StrategyLeg]] = {}

    def check_tradable(self, strategy: Instrument) -> None:
        if strategy.pk not in self._legs:
            legs = strategies.legs_of(strategy)
            check_trades_on(strategy, legs, self._today)
            self._legs[strategy.pk] = legs

    def check_order(self, strategy: Instrument, account: Account | None) -> None:
        if strategy.strategy_type != StrategyType.CASADO:
            return
        fx_clients.check(account, MKT_86 if account else MKT_33)
        if account and Market.FUTURES in account.barred_markets:
            detail = _("%(account)s is barred from futures.") % {"account": account}
            raise Refused(MKT_86, detail, field="account")

    def check_legs(self, strategy: Instrument, quantity: int, price: Decimal | None) -> None:
        """Each leg must be of a size that can be added up and, if it is a rate, a possible one."""
        for leg in self._legs.get(strategy.pk) or strategies.legs_of(strategy):
            listing = leg.instrument.listing
            latest = listing.last_price or listing.reference_price
            self._room.take(leg.instrument, int(quantity * leg.ratio), abs(latest))
            if price and leg.instrument.has_signed_price:
                contracts.check_price(leg.instrument, latest + leg.sign * price, self._today)
