"""What one unit of an asset becomes in an event, and what each part is worth."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clearing.corporate import rules
from clearing.corporate.domain import arithmetic
from clearing.corporate.models import CorporateAction, EventKind
from clearing.derivatives import hooks as derivatives_hooks
from clearing.derivatives.domain import quotes
from clearing.registry.models import Category, Instrument
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, percent, values_on
from marketops.problems import Refused

CASH_KINDS = (EventKind.DIVIDEND, EventKind.INTEREST, EventKind.INCOME)
# These change nothing by themselves: holders must ask, or trading merely ends.
VOLUNTARY = (EventKind.CONVERSION, EventKind.PRIORITY_OFFER)
ENDING = (EventKind.TENDER_OFFER, EventKind.BANKRUPTCY)
# These pay cash for the units that they take, at a price that may be published later.
REDEEMING = (EventKind.REDEMPTION, EventKind.BDR_END)
# These replace the asset entirely, unless the event has a factor.
REPLACING = (EventKind.MERGER, *REDEEMING)
TAXES: dict[str, Parameter[Decimal]] = {
    EventKind.INTEREST: percent(
        "corporate.interest_tax", _("Tax withheld from interest on capital, %"), "15"
    ),
    EventKind.INCOME: percent("corporate.income_tax", _("Tax withheld from income, %"), "22.5"),
}
INSTITUTIONS_TAXED = percent(
    "corporate.institutions_taxed",
    _("How much of those taxes a fund or financial institution bears, %"),
    "100",
)


class Output(NamedTuple):
    asset: Instrument
    factor: Fraction
    eligible: bool = True
    given_price: Decimal | None = None


def unit_close(asset: Instrument, day: date) -> Fraction | None:
    """One unit's last close, adjusted for later events, or else its book's reference price."""
    close = quotes.closes([asset.pk], day).get(asset.pk, (None, None))[1]
    price = close or next(
        filter(None, (listed(asset) for listed in derivatives_hooks.ADJUSTED_CLOSES)), None
    )
    return Fraction(price) / asset.quotation_factor if price else None


class Terms:
    def __init__(self, event: CorporateAction) -> None:
        self.event, self.asset, self.day = event, event.asset, event.last_cum_date
        self.overrides = {each.instrument_id: each.value for each in event.overrides.all()}
        self.results = [
            Output(each.asset, Fraction(each.factor), each.eligible, each.price)
            for each in event.results.select_related("asset")
        ]
        stays = Fraction(event.factor or event.kind not in REPLACING)
        self.outputs = [Output(self.asset, stays)] * bool(stays) + self.results
        self.paid_for = 1 - stays if event.kind in REDEEMING else Fraction(1)
        self.awaits_price = event.kind in REDEEMING and event.amount is None
        values = values_on(self.day)
        self._tax = (
            Fraction(values[TAXES[event.kind]]) / 100 if event.kind in TAXES else Fraction(0)
        )
        self._institutions = Fraction(values[INSTITUTIONS_TAXED]) / 100
        self.is_cash = event.kind in CASH_KINDS
        self.is_subscription = event.kind == EventKind.SUBSCRIPTION
        # Read now, since applying the event changes what a later read would give.
        self._closes = {
            each: unit_close(each, self.day)
            for each in {
                self.asset,
                event.subscribes or self.asset,
                *(each.asset for each in self.results),
            }
        }

    @property
    def cash(self) -> Fraction:
        """The cash for one unit. The last close is used until the price is published."""
        price = self.cum_price if self.awaits_price else Fraction(self.event.amount or 0)
        return price * self.paid_for

    @property
    def closing_price(self) -> Fraction:
        """The price at which a derivative is closed if it cannot continue."""
        by_close = self.outputs or self.event.kind == EventKind.BDR_END
        return self.cum_price if by_close else self.cash

    @property
    def net_cash(self) -> Fraction:
        return self.cash * (1 - self._tax)

    def cash_for(self, category: str | None) -> Fraction:
        """What the issuer pays for one unit, which is nothing until it publishes its price."""
        if self.awaits_price:
            return Fraction(0)
        is_institution = category in (None, Category.INSTITUTIONAL)
        return self.cash * (1 - self._tax * (self._institutions if is_institution else 1))

    @property
    def sole(self) -> Output | None:
        """The single asset that it becomes, if the event gives nothing else."""
        return self.outputs[0] if len(self.outputs) == 1 and not self.cash else None

    @property
    def detaches(self) -> bool:
        """Whether the share stays as it is, and gives rights or shares of another class besides."""
        return self.is_subscription or (self.event.kind == EventKind.BONUS and bool(self.results))

    @property
    def detached_value(self) -> Fraction:
        return sum((each.factor * self.price_of(each) for each in self.results), Fraction(0))

    @property
    def cum_price(self) -> Fraction:
        return Fraction(self.event.cum_price) if self.event.cum_price else self._close(self.asset)

    def price_of(self, output: Output) -> Fraction:
        """Its theoretical price at the next opening."""
        is_own = output.asset == self.asset
        given = self.overrides.get(output.asset.pk) or (
            self.event.ex_price if is_own else output.given_price
        )
        if given:
            return Fraction(given)
        if is_own or len(self.outputs) == 1:
            others = sum(
                each.factor * self.price_of(each) for each in self.outputs if each != output
            )
            if (left := self.cum_price - self.cash - others) <= 0:
                raise self._needs(output.asset)
            return left / output.factor
        if self.is_subscription:
            return self._right_value(output.factor) / output.factor
        return self._close(output.asset) / (1 + output.factor if self.detaches else 1)

    def known_price(self, output: Output) -> Fraction | None:
        try:
            return self.price_of(output)
        except Refused:
            return None

    def fraction_price(self, output: Output) -> Fraction:
        """The price of a fraction: nothing if the issuer rounds, or if it is part of a right."""
        if self.event.rounds or self.is_subscription:
            return Fraction(0)
        if self.event.fraction_price is not None and output == (self.sole or self.outputs[-1]):
            return Fraction(self.event.fraction_price)
        return self.known_price(output) or Fraction(0)

    def weights(self, outputs: Sequence[Output]) -> list[Fraction]:
        return [each.factor * (self.price_of(each) if len(outputs) > 1 else 1) for each in outputs]

    def _right_value(self, ratio: Fraction) -> Fraction:
        event = self.event
        is_own_class = event.subscribes in (None, self.asset)
        close = self.cum_price if is_own_class else self._close(event.subscribes or self.asset)
        subscribed = ratio if is_own_class else Fraction(event.subscribed_ratio or 0)
        return arithmetic.right_value(ratio, subscribed, close, Fraction(event.price or 0))

    def close_of(self, asset: Instrument) -> Fraction | None:
        return self._closes[asset]

    def _close(self, asset: Instrument) -> Fraction:
        if close := self._closes[asset]:
            return close
        raise self._needs(asset)

    def _needs(self, asset: Instrument) -> Refused:
        detail = _(
            "%(symbol)s has no usable price. Enter its close, or an override with its price after"
            " the event."
        )
        return Refused(rules.COR_5, detail % {"symbol": asset})
