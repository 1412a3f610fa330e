"""What an event is entered with, and which of that each kind needs."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.corporate import rules
from clearing.corporate.domain.terms import CASH_KINDS
from clearing.corporate.models import CorporateAction, EventKind, EventStatus, Proceeds
from clearing.registry.models import Instrument, InstrumentKind
from clearing.registry.queries import assets
from clearing.registry.rules import MKT_25
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Percent, Price, Quantity, Reference, Whole, rows_of
from marketops.money import decimal_text
from marketops.problems import Refused
from marketops.timekeeping import calendars

RATIO = re.compile(r"[0-9]{1,9}(\.[0-9]{1,14})?|[0-9]{1,12}/0*[1-9][0-9]{0,11}")
RATIO_MAX = 10**6


class Ratio(serializers.CharField):
    """Kept as it was written, so that a third stays a third."""

    takes_decimals = True

    def to_internal_value(self, data: Any) -> str:
        text = super().to_internal_value(data)
        if not RATIO.fullmatch(text) or not Fraction(1, RATIO_MAX) <= Fraction(text) <= RATIO_MAX:
            raise serializers.ValidationError(
                _("Give a ratio such as 1.1 or 1/3, from a millionth to a million.")
            )
        return text


def an_asset(label: StrOrPromise, **options: Any) -> Reference:
    return Reference(
        Instrument,
        among=lambda actor: assets(actor).exclude(kind=InstrumentKind.BASKET),
        label=label,
        **options,
    )


class FactorInput(Input):
    asset = an_asset(_("asset"))
    factor = Ratio(label=_("for each unit"))


class ProceedsInput(FactorInput):
    price = Price(required=False)
    eligible = serializers.BooleanField(default=True, label=_("may carry contracts"))
    in_unit = Whole(required=False, min_value=1, max_value=1000, label=_("in one unit"))


class CorporateActionInput(Input):
    example = {"amount": "0.25", "payment_date": "2026-03-20"}
    seldom_used = (
        *(
            "results",
            "rounds",
            "fraction_price",
            "cum_price",
            "ex_price",
            "price",
            "rate",
            "subscribes",
        ),
        *("subscribed_ratio", "receipt", "date", "first_cut_off", "elections_close", "minimum"),
    )

    asset = an_asset(_("asset"))
    kind = serializers.ChoiceField(EventKind.choices, label=_("kind"))
    last_cum_date = Day(
        label=_("last cum date"), help_text=_("Or the conversion date, or the last day of trading.")
    )
    amount = Exact(
        required=False,
        max_digits=21,
        decimal_places=12,
        min_value=Decimal("1e-12"),
        label=_("amount"),
        help_text=_("Gross, for one unit."),
    )
    factor = Ratio(
        required=False,
        label=_("factor"),
        help_text=_("New quantity for each old unit: 1.1 for a bonus of 10%, or 1/3."),
    )
    payment_date = Day(
        required=False, label=_("payment date"), help_text=_("The next business day, if left out.")
    )
    results = rows_of(ProceedsInput, _("other assets that it gives"), required=False, most=20)
    rounds = serializers.BooleanField(default=False, label=_("quantities are rounded, not cut"))
    fraction_price = Exact(
        required=False,
        max_digits=17,
        decimal_places=8,
        min_value=Decimal(0),
        label=_("price of fractions"),
        help_text=_("The ex price, if left out."),
    )
    cum_price = Price(
        required=False, label=_("cum price"), help_text=_("That day's close, if left out.")
    )
    ex_price = Price(
        required=False, label=_("ex price"), help_text=_("The theoretical one, if left out.")
    )
    price = Price(
        required=False, help_text=_("Of the subscription, the offer or the bankruptcy's auction.")
    )
    rate = Percent(required=False, label=_("rate"), help_text=_("Of an offer of debentures."))
    subscribes = an_asset(_("asset subscribed"), required=False)
    subscribed_ratio = Ratio(required=False, label=_("that asset's own ratio"))
    receipt = an_asset(_("receipt"), required=False)
    date = Day(required=False, label=_("subscription or auction date"))
    first_cut_off = Day(required=False, label=_("earlier cut-off date"))
    elections_close = Day(required=False, label=_("last day for elections"))
    minimum = Quantity(required=False, label=_("conversion minimum"))


PRICES = ("cum_price", "ex_price", "payment_date")
SCALING = (*PRICES, "rounds", "fraction_price")
# For each kind, the terms that it needs and those that it may have.
TERMS: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    **dict.fromkeys(CASH_KINDS, (("amount",), PRICES)),
    EventKind.BONUS: ((), (*SCALING, "factor", "results")),
    EventKind.SPLIT: (("factor",), SCALING),
    EventKind.REVERSE_SPLIT: (("factor",), SCALING),
    EventKind.MERGER: (("results",), (*SCALING, "amount")),
    EventKind.SPIN_OFF: (("results",), (*SCALING, "amount", "factor")),
    EventKind.SUBSCRIPTION: (
        ("results", "price"),
        (*PRICES, "rounds", "subscribes", "subscribed_ratio", "receipt", "date"),
    ),
    EventKind.REDEMPTION: ((), (*SCALING, "amount", "factor")),
    EventKind.BDR_END: ((), ("amount", "cum_price", "payment_date")),
    EventKind.CONVERSION: (("results", "elections_close"), ("minimum",)),
    EventKind.PRIORITY_OFFER: (
        ("results", "elections_close", "payment_date"),
        ("price", "rate", "first_cut_off"),
    ),
    EventKind.TENDER_OFFER: (("price",), ()),
    EventKind.BANKRUPTCY: (("date",), ("price",)),
}


def check_terms(kind: str, terms: Mapping[str, Any]) -> None:
    needed, allowed = TERMS[kind]
    given = {name for name, value in terms.items() if value is not False and value != []}
    named = {"kind": EventKind(kind).label}
    for name in needed:
        _require(name in given, name, _("%(kind)s: this is needed.") % named)
    for name in sorted(given):
        _require(name in (*needed, *allowed), name, _("%(kind)s: this does not apply.") % named)


def check(event: CorporateAction, results: Sequence[Proceeds]) -> None:
    _check_results(event, results)
    _require(
        event.kind != EventKind.BDR_END or event.asset.kind == InstrumentKind.BDR,
        "asset",
        _("Name a BDR."),
    )
    if event.factor:
        factor = Fraction(event.factor)
        _require(
            factor > 1 or event.kind not in (EventKind.BONUS, EventKind.SPLIT),
            "factor",
            _("The quantity grows, so give a factor above 1."),
        )
        _require(
            factor < 1 or event.kind not in (EventKind.REVERSE_SPLIT, EventKind.REDEMPTION),
            "factor",
            _("The quantity shrinks, so give a factor below 1."),
        )
    _check_dates(event)
    check_refund(event, event.amount)


def check_refund(event: CorporateAction, amount: Decimal | None) -> None:
    """A failed capital increase is entered as a redemption of its receipts."""
    if event.kind != EventKind.REDEMPTION or amount is None:
        return
    subscription = CorporateAction.objects.filter(
        receipt=event.asset, status__in=[EventStatus.APPROVED, EventStatus.APPLIED]
    ).last()
    if subscription and subscription.price and amount > subscription.price:
        detail = _("Its holders recover only the %(price)s that was paid at the subscription.")
        raise Refused(MKT_25, detail % {"price": decimal_text(subscription.price)})


def _check_results(event: CorporateAction, results: Sequence[Proceeds]) -> None:
    kind, named = event.kind, [each.asset for each in results]
    _require(len(set(named)) == len(named), "results", _("An asset is named twice."))
    _require(
        kind == EventKind.PRIORITY_OFFER or event.asset not in named,
        "results",
        _("Name only other assets here."),
    )
    _require(
        all(each.tokenised == event.asset.tokenised for each in named),
        "results",
        _("Tokens give only tokens, and other assets give none."),
    )
    if kind == EventKind.BONUS:
        _require(
            bool(event.factor) != bool(results),
            "factor",
            _("Give either a factor, or the other class that the bonus is paid in."),
        )
    if kind in (EventKind.CONVERSION, EventKind.SUBSCRIPTION):
        _require(len(results) == 1, "results", _("Name one asset."))
    if kind == EventKind.SUBSCRIPTION:
        _require(
            named[0].kind == InstrumentKind.RIGHT, "results", _("Name the subscription right.")
        )
        _require(
            bool(event.receipt) == bool(event.date),
            "date",
            _("A receipt and its subscription date go together."),
        )


def _check_dates(event: CorporateAction) -> None:
    calendar, day = calendars.exchange(), event.last_cum_date
    for name in ("last_cum_date", "date", "first_cut_off", "elections_close"):
        its = getattr(event, name)
        _require(not its or calendar.is_business_day(its), name, _("Give a business day."))
    is_offer = event.kind == EventKind.PRIORITY_OFFER
    after = {
        "payment_date": event.elections_close if is_offer else day,
        "date": event.rights_days.chosen_on if event.kind == EventKind.SUBSCRIPTION else day,
        "elections_close": day if is_offer else None,
    }
    for name, limit in after.items():
        if limit and (its := getattr(event, name)):
            _require(its > limit, name, _("Give a day after %(day)s.") % {"day": limit})
    for name in ("first_cut_off", *(() if is_offer else ("elections_close",))):
        _require(
            (getattr(event, name) or day) <= day,
            name,
            _("Give a day no later than %(day)s.") % {"day": day},
        )


def _require(holds: bool, field: str, detail: StrOrPromise) -> None:
    if not holds:
        raise Refused(rules.COR_1, detail, field=field)
