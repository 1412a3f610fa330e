"""What a derivative is worth to its buyer at maturity. The manual gives no formulas."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cache
from math import prod

from clearing.allocation.models import Side
from clearing.corporate.models import CorporateAction, EventKind, EventStatus
from clearing.otc_contracts.models import OtcContract, OtcKind, SwapIndex
from clearing.registry.domain.rates import MissingFigure, Rates
from clearing.registry.models import OptionRight, Price
from clearing.registry.models.contracts import INTEREST_RATES, PTAX
from marketops.i18n.messages import gettext as _
from marketops.money import to_cents
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import BUSINESS_DAYS_A_YEAR

DOLLAR_YEAR = 360
# No contract's terms give more, so a larger result comes from a mistyped rate or price.
RESULT_MAX = 10**18
# These turn a unit into `factor` units of the same asset.
REGROUPING = (EventKind.SPLIT, EventKind.REVERSE_SPLIT, EventKind.BONUS)


class Results:
    """Reads the figures of all the contracts that are due, each figure once."""

    def __init__(self, contracts: Collection[OtcContract]) -> None:
        self.rates, self.sessions = Rates(), calendars.exchange()
        self._growth = cache(self._growth_of)
        assets = {each.asset_id for each in contracts}
        days = {self._last_day(each) for each in contracts}
        self._closes = {
            (each.instrument_id, each.date): Fraction(each.close) / each.quotation_factor
            for each in Price.objects.filter(instrument__in=assets, date__in=days, term_days=None)
        }
        self._events: dict[int, list[CorporateAction]] = defaultdict(list)
        for event in CorporateAction.objects.filter(
            asset__in=assets,
            kind__in=REGROUPING,
            status__in=[EventStatus.APPROVED, EventStatus.APPLIED],
        ):
            self._events[event.asset_id].append(event)

    def of(self, contract: OtcContract) -> Decimal:
        """Negative if the buyer pays. It raises `MissingFigure` for a rate or a price."""
        is_swap = contract.kind == OtcKind.SWAP
        result = self._of_swap(contract) if is_swap else self._against_price(contract)
        if abs(result) >= RESULT_MAX:
            raise MissingFigure(_("Its rates or prices give a result too large to be right."))
        return to_cents(result)

    def _last_day(self, contract: OtcContract) -> date:
        """A maturity that has since become a holiday gives way to the next session."""
        assert contract.maturity
        return self.sessions.on_or_after(contract.maturity)

    def _against_price(self, contract: OtcContract) -> Fraction:
        assert contract.price
        assert contract.quantity
        day, agreed = self._last_day(contract), Fraction(contract.price)
        if not (asset := contract.asset):
            return (Fraction(self._dollar(day)) - agreed) * contract.quantity
        if (close := self._closes.get((asset.pk, day))) is None:
            detail = _("The close of %(symbol)s on %(day)s has not been entered.")
            raise MissingFigure(detail % {"symbol": asset, "day": day})
        units = prod(
            Fraction(event.factor or 1)
            for event in self._events[asset.pk]
            if contract.date <= event.last_cum_date < day
        )
        gain = (close * units - agreed / asset.quotation_factor) * contract.quantity
        if not contract.right:
            return gain
        return max(gain if contract.right == OptionRight.CALL else -gain, Fraction(0))

    def _of_swap(self, swap: OtcContract) -> Fraction:
        buyers, sellers = (
            self._growth(
                *(getattr(swap, f"{side}_{term}") for term in ("index", "percent", "rate")),
                *(swap.date, self._last_day(swap)),
            )
            for side in Side.values
        )
        return Fraction(swap.notional) * Fraction(buyers - sellers)

    def _growth_of(
        self, index: str, percent: Decimal | None, rate: Decimal, start: date, end: date
    ) -> Decimal:
        if index == SwapIndex.DOLLAR:
            coupon = 1 + rate / 100 * (end - start).days / DOLLAR_YEAR
            return self._dollar(end) / self._dollar(start) * coupon
        banking, growth = self.rates.banking, Decimal(1)
        day = banking.on_or_after(start)
        while percent and index in INTEREST_RATES and day < end:
            growth *= 1 + (_compounded(self.rates.on(index, day), 1) - 1) * percent / 100
            day = banking.shift(day, 1)
        return growth * _compounded(rate, banking.count_as_known(start, end))

    def _dollar(self, day: date) -> Decimal:
        return self.rates.on(PTAX, self.rates.banking.shift(day, -1))


def _compounded(rate: Decimal, days: int) -> Decimal:
    return (1 + rate / 100) ** (Decimal(days) / BUSINESS_DAYS_A_YEAR)
