"""A participant asks for an option series, and the house's approval creates and lists it."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from rest_framework import serializers

from clearing.registry.models import Instrument, InstrumentKind, OptionRight, OptionStyle
from clearing.registry.services import instruments
from marketops import inputs, warnings
from marketops.access.actors import SYSTEM, Actor, supervisors_or
from marketops.access.models import Participant, Role
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure, on_behalf
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import join
from marketops.inputs import Day, Input, Reference, Text
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day, values_at, whole_number
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock
from matching.domain import journal, timetable, units
from matching.models import CommandKind, Group, Listing, Venue
from matching.series import rules
from matching.series.domain import admission, drafts, notices, valuation
from matching.series.models import SeriesRequest
from matching.services.listings import listing_create

CUT_OFF = time_of_day("series.requests_close", _("Requests for option series close"), "18:00")
SAME_DAY_MINUTES = whole_number(
    "series.same_day_minutes",
    _("Minutes before trading ends at which requests for same-day series close"),
    60,
    least=0,
    most=600,
)
ANSWER_DAYS = whole_number(
    "series.answer_days",
    _("Business days that the house has to answer a request for a series"),
    5,
    least=0,
    most=60,
)
STORED_TERMS = (*drafts.TERMS, "style", "multiplier")


class SeriesRequestInput(Input):
    seldom_used = ("symbol", "style")
    house_only = asked_of_house = ("participant",)
    example = {"reference_price": "0.45"}

    participant = Reference(Participant, required=False)
    underlying = Reference(Instrument, label=_("underlying"))
    right = serializers.ChoiceField(OptionRight.choices, label=_("right"))
    strike = inputs.Price(label=_("strike"))
    expiry = Day(label=_("expiry"))
    reason = Text(label=_("reason"), help_text=_("Only the house reads it."))
    reference_price = inputs.Price(
        required=False,
        label=_("reference price"),
        help_text=_("The premium to start from. It is needed only where there is no model price."),
    )
    same_day = serializers.BooleanField(default=False, label=_("to trade today"))
    symbol = serializers.RegexField(
        r"^[A-Za-z0-9]{1,20}\Z",
        default="",
        label=_("symbol"),
        help_text=_("From the terms, if left out. Give it for a weekly, or for another root."),
        error_messages={"invalid": _("Use up to 20 letters and digits.")},
    )
    style = serializers.ChoiceField(  # type: ignore[assignment]
        OptionStyle.choices, required=False, label=_("style")
    )


@operation(
    "series.request",
    _("Request a series"),
    allowed=supervisors_or(Role.PNP, Role.PL),
    input=SeriesRequestInput,
)
def series_request(
    *,
    actor: Actor,
    now: datetime,
    symbol: str,
    participant: Participant | None = None,
    **terms: Any,
) -> SeriesRequest:
    """Once approved, it trades from the next business day, or with `same_day` in 10 minutes.

    An agricultural series is listed with its pair. Silence rejects.
    """
    today, party = clock.business_date(now), actor.party(participant)
    request = SeriesRequest(participant=party, symbol=symbol.upper(), **terms)
    due_at = _time_to_answer(request, now)
    options = drafts.of(request, today, _first_day(request, today))
    _reference_prices(request, options, now)
    request.symbol, request.style = options[0].symbol, options[0].style or ""
    same = {name: getattr(request, name) for name in (*drafts.TERMS, "style")}
    pending = SeriesRequest.objects.filter(participant=party, status=Status.PENDING)
    if twin := pending.filter(**same, same_day=request.same_day).first():
        raise Conflict(_("Request %(id)d asks for the same, and is pending.") % {"id": twin.pk})
    request.is_named = bool(symbol)
    request.committee = join(admission.for_committee(options[0], admission.Criteria(today)))
    request.save()
    procedure, role = (COMMITTEE, "risk_committee") if request.committee else (HOUSE, "house")
    procedure.start(
        request,
        actor=on_behalf(actor, party),
        now=now,
        summary=_("List %(symbol)s: %(reason)s") % {"symbol": request, "reason": request.reason},
        stages=[[Party(None, role, due_at, Silence.REJECT)]],
    )
    return request


def _time_to_answer(request: SeriesRequest, now: datetime) -> datetime:
    """Refuses a late request. The house must answer while a same-day series could still trade."""
    today, values, calendar = clock.business_date(now), values_at(now), calendars.exchange()
    if not request.same_day:
        cut_offs.check(now, CUT_OFF, rules.MKT_54)
        return clock.instant(calendar.shift(today, values[ANSWER_DAYS]), time(23, 59))
    if not calendar.is_business_day(today):
        raise Refused(rules.MKT_55, _("%(day)s is not a business day.") % {"day": today})
    last_answer = _last_same_day_answer(now)
    closes_at = _trading_ends(now) - timedelta(minutes=values[SAME_DAY_MINUTES])
    cut_offs.check_limit(now, min(closes_at, last_answer), rules.MKT_55)
    return last_answer


def _trading_ends(now: datetime) -> datetime:
    return timetable.regular_hours(Group.OPTIONS, clock.business_date(now))[1]


def _last_same_day_answer(now: datetime) -> datetime:
    return _trading_ends(now) - notices.COUNT * notices.interval(now)


def _first_day(request: SeriesRequest, today: date) -> date:
    return today if request.same_day else calendars.exchange().shift(today, 1)


def _reference_prices(
    request: SeriesRequest, options: list[Instrument], now: datetime
) -> list[Decimal]:
    """The model's price goes first, since a participant should not set its own tunnels."""
    values = valuation.of(options, now)
    if values:
        return [
            max(round(Decimal(values[each.symbol].price) / each.tick), 1) * each.tick
            for each in options
        ]
    if not request.reference_price:
        detail = _("There is no model price for options on %(symbol)s, so give a premium.")
        raise Invalid(detail % {"symbol": request.underlying}, field="reference_price")
    return [request.reference_price] * len(options)


def _decided(request: SeriesRequest, status: Status, now: datetime) -> None:
    request.status = status
    if status == Status.APPROVED:
        _open(request, now)
    request.save()
    data = {"id": request.pk, "instrument": request.symbol, "trades_from": request.trades_from}
    feed.publish(now, f"series_request.{status}", request.participant_id, data)


def _open(request: SeriesRequest, now: datetime) -> None:
    """Every check is made again, since days may have passed."""
    locks.hold(locks.Lock.REGISTRY)
    today = clock.business_date(now)
    first_day = _first_day(request, today)
    if not request.is_named:
        request.symbol = ""
    options = drafts.of(request, today, first_day)
    if not request.committee and (
        reason := next(admission.for_committee(options[0], admission.Criteria(today)), "")
    ):
        detail = _("%(reason)s Reject it, so that it can be asked of the risk committee.")
        raise Refused(rules.MKT_52, detail % {"reason": reason})
    if request.same_day:
        cut_offs.check_limit(now, _last_same_day_answer(now), rules.MKT_55)
        held_until = now + notices.COUNT * notices.interval(now)
    else:
        held_until = clock.instant(first_day)
    request.trades_from = max(held_until, timetable.regular_hours(Group.OPTIONS, first_day)[0])
    request.symbol, request.listed = options[0].symbol, [each.symbol for each in options]
    prices = _reference_prices(request, options, now)
    with warnings.collected() as skipped:
        books = [_list(*each, first_day, now) for each in zip(options, prices, strict=True)]
        # They are for a direct listing, which has had none of this procedure.
        skipped.clear()
    # A halt also keeps outside venues' trades out until then.
    hold = {"cause": journal.NEW_SERIES, "until": units.to_micros(held_until)}
    journal.append(SYSTEM, [journal.Line(each, CommandKind.HALT, hold) for each in books])
    if request.same_day:
        notices.give(request, 1, now)


def _list(option: Instrument, reference: Decimal, first_day: date, now: datetime) -> Listing:
    house: dict[str, Any] = {"actor": SYSTEM, "now": now}
    terms = {name: value for name in STORED_TERMS if (value := getattr(option, name))}
    stored = drafts.holder_of(option.symbol, clock.business_date(now))
    if stored is None:
        terms |= {"round_lot": option.round_lot, "quotation_factor": option.quotation_factor}
        stored = instruments.instrument_create(
            **house, symbol=option.symbol, kind=InstrumentKind.OPTION, **terms
        )
    elif stored.incomplete:
        instruments.instrument_complete(**house, instrument=stored, **terms)
    listing_create(
        **house,
        instrument=stored,
        venue=Venue.B3,
        reference_price=reference,
        debut=False,
        first_day=first_day,
    )
    return Listing.objects.get(instrument=stored)


HOUSE = Procedure("series_request", SeriesRequest, _decided)
COMMITTEE = Procedure("series_committee", SeriesRequest, _decided)
