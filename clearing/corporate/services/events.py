"""Entering an event, a second supervisor's approval, and supervisors' later changes to it."""

from collections.abc import Callable, Sequence
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django_stubs_ext import StrOrPromise

from clearing.corporate import hooks, rules
from clearing.corporate.domain import sizes, stages
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import ENDING, REDEEMING, Output, Terms
from clearing.corporate.domain.treatments import priority, redemptions, rights
from clearing.corporate.models import (
    Adjustment,
    CorporateAction,
    ElectionStatus,
    EventKind,
    EventStatus,
    Override,
    Proceeds,
    Stage,
    StageName,
    Subject,
)
from clearing.corporate.services import inputs
from clearing.custody.domain import ledger
from clearing.positions.domain import projection
from clearing.registry.models import Instrument
from marketops.access.actors import Actor, supervisors
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.dayend import steps
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Exact, Input, Percent, Price, Reference, Text, rows_of
from marketops.operations import Operation, operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.records import feed
from marketops.timekeeping import calendars, clock

TO_COME = (EventStatus.PENDING, EventStatus.APPROVED)
STANDING = (*TO_COME, EventStatus.APPLIED, EventStatus.PAST)


def _announce(event: CorporateAction, what: str, now: datetime) -> None:
    feed.announce(
        now,
        f"corporate_action.{what}",
        {
            "id": event.pk,
            "asset": event.asset.symbol,
            "kind": event.kind,
            "last_cum_date": event.last_cum_date,
        },
    )


def _decided(event: CorporateAction, status: Status, now: datetime) -> None:
    event.status = EventStatus(status.value)
    event.save(update_fields=["status"])
    if status == Status.APPROVED:
        Stage.objects.bulk_create(stages.plan(event))
        _announce(event, "approved", now)


SECOND_SUPERVISOR = Procedure("corporate_action", CorporateAction, _decided, rules.COR_2)


def submit(
    actor: Actor, now: datetime, event: CorporateAction, results: Sequence[Proceeds] = ()
) -> None:
    inputs.check(event, results)
    due_at = steps.starts_at(event.last_cum_date)
    if now > due_at:
        raise Refused(
            rules.COR_2,
            _("The night of %(day)s has begun, or is over.") % {"day": event.last_cum_date},
            field="last_cum_date",
        )
    event.save()
    for each in results:
        each.event = event
    Proceeds.objects.bulk_create(results)
    sizes.check(Terms(event))
    summary = str(event)
    SECOND_SUPERVISOR.start(
        event,
        actor=actor,
        now=now,
        summary=summary,
        stages=[[Party(None, "house", due_at, Silence.REJECT)]],
    )


@operation(
    "corporate_action.enter",
    _("Enter an event"),
    allowed=supervisors,
    input=inputs.CorporateActionInput,
)
def corporate_action_enter(
    *, actor: Actor, now: datetime, asset: Instrument, kind: str, last_cum_date: date, **terms: Any
) -> CorporateAction:
    """A second supervisor must approve it before that day's end, which then applies it."""
    inputs.check_terms(kind, terms)
    locks.hold(locks.Lock.POSITIONS)
    results = [Proceeds(**each) for each in terms.pop("results", ())]
    event = CorporateAction(asset=asset, kind=kind, last_cum_date=last_cum_date, **terms)
    same = {
        name: getattr(event, name)
        for name in ("asset", "kind", "last_cum_date", "amount", "factor", "payment_date")
    }
    for twin in CorporateAction.objects.filter(status__in=STANDING, **same):
        if {each.asset_id for each in twin.results.all()} == {each.asset_id for each in results}:
            raise Conflict(_("Event %(id)d says the same.") % {"id": twin.pk})
    submit(actor, now, event, results)
    return event


def on_event(
    verb: str, label: StrOrPromise, form: type[Input], fits: Callable[[CorporateAction], Any]
) -> Callable[[Callable[..., None]], Operation[..., CorporateAction]]:
    """Declares a supervisor's action, offered and allowed only on the events that it fits."""

    def declare(work: Callable[..., None]) -> Operation[..., CorporateAction]:
        def service(
            *, actor: Actor, now: datetime, event: CorporateAction, **terms: Any
        ) -> CorporateAction:
            if not fits(event):
                raise Conflict(
                    _("This is not open to an event of this kind, or not at this point.")
                )
            ledger.hold()
            projection.bring_up_to_date()
            today = clock.business_date(now)
            run = Run(event, today, now, calendars.exchange().shift(today, 1))
            work(run, **terms)
            run.store()
            event.save()
            _announce(event, verb, now)
            return event

        service.__doc__ = work.__doc__
        return operation(
            f"corporate_action.{verb}",
            label,
            allowed=supervisors,
            input=form,
            target="event",
            offered=lambda event, actor: bool(fits(event)),
        )(service)

    return declare


def _awaits(event: CorporateAction, *names: str) -> bool:
    return event.status in TO_COME or event.stages.filter(done_at=None, name__in=names).exists()


class EventReasonInput(Input):
    reason = Text(label=_("reason"))


@on_event(
    "withdraw",
    _("Withdraw it"),
    EventReasonInput,
    lambda event: event.status == EventStatus.APPROVED,
)
def corporate_action_withdraw(run: Run, reason: str) -> None:
    """Books that were halted for it trade again."""
    run.event.status = EventStatus.CANCELLED
    run.event.stages.all().delete()
    requests = rights.of(run.event, ElectionStatus.REQUESTED)
    for each in requests:
        each.status = ElectionStatus.CANCELLED
    rights.save(requests, run.now)
    hooks.books_reopening.send(Run, run=run)


class EventOverrideInput(EventReasonInput):
    instrument = Reference(Instrument)
    value = Exact(max_digits=15, decimal_places=6, min_value=Decimal(0), label=_("value"))


@on_event(
    "override",
    _("Override a figure"),
    EventOverrideInput,
    lambda event: _awaits(event, StageName.RIGHTS_PAID, StageName.OFFER),
)
def corporate_action_override(
    run: Run, instrument: Instrument, value: Decimal, reason: str
) -> None:
    """A series' new strike, settlement price or model value; or an asset's ex price."""
    Override.objects.create(event=run.event, instrument=instrument, value=value, reason=reason)


class EventPriceInput(EventReasonInput):
    price = Price()
    rate = Percent(required=False, label=_("rate"))


def _takes_price(event: CorporateAction) -> bool:
    if event.kind in REDEEMING:
        return event.amount is None and event.status in (*TO_COME, EventStatus.APPLIED)
    return event.kind in (*ENDING, EventKind.PRIORITY_OFFER) and _awaits(
        event, StageName.END, StageName.OFFER
    )


@on_event("set_price", _("Set its price"), EventPriceInput, _takes_price)
def corporate_action_set_price(
    run: Run, price: Decimal, reason: str, rate: Decimal | None = None
) -> None:
    """The price of a bankruptcy's auction, an offer, a redemption or a BDR programme's end."""
    if run.event.kind in REDEEMING:
        if rate is not None:
            raise Invalid(_("This kind takes none."), field="rate")
        inputs.check_refund(run.event, price)
        run.event.amount = price
        redemptions.pay(run, Fraction(price))
        return
    run.event.price, run.event.rate = price, run.event.rate if rate is None else rate
    run.event.stages.filter(name=StageName.LAST_FAILS).update(obstacle="")


@on_event(
    "mark_unpaid",
    _("The issuer did not pay"),
    EventReasonInput,
    lambda event: event.status == EventStatus.APPLIED and event.amount and not event.unpaid_at,
)
def corporate_action_mark_unpaid(run: Run, reason: str) -> None:
    """Whatever depended on the issuer's payment is reversed, lenders' reimbursements included."""
    run.event.unpaid_at = run.now
    for each in (
        Adjustment.objects.filter(event=run.event, by_issuer=True).exclude(amount=0).order_by("pk")
    ):
        run.note(
            Subject(each.subject),
            each.account_id,
            each.instrument_id,
            amount=-each.amount,
            on=each.settlement_date,
            by_issuer=True,
            record=each.record,
        )


def _is_subscribed(event: CorporateAction) -> bool:
    return (
        not event.ratified_on
        and event.stages.filter(name=StageName.RECEIPTS, done_at__isnull=False).exists()
    )


class LeftoversInput(Input):
    factor = inputs.Ratio(label=_("for each receipt subscribed"))


@on_event("leftovers", _("Add a leftover round"), LeftoversInput, _is_subscribed)
def corporate_action_leftovers(run: Run, factor: str) -> None:
    """Enters the leftovers of a subscription, for the lenders that asked to take part."""
    sizes.check_growth(run.terms, 1 + Fraction(factor))
    rights.add_leftovers(run, Fraction(factor))


class RatificationInput(Input):
    factor = inputs.Ratio(default="1", label=_("part of the increase that was ratified"))
    warrants = rows_of(
        inputs.ProceedsInput, _("warrants that come with it"), required=False, most=1
    )


@on_event("ratify", _("Ratify the increase"), RatificationInput, _is_subscribed)
def corporate_action_ratify(run: Run, factor: str, warrants: Sequence[dict[str, Any]] = ()) -> None:
    """Loans of receipts become loans of the asset, due in three business days."""
    if Fraction(factor) > 1:
        raise Invalid(_("Give 1 at most."), field="factor")
    if not all("price" in each for each in warrants):
        raise Invalid(_("Give the warrant's price."), field="warrants")
    given = [
        Output(each["asset"], Fraction(each["factor"]), each["eligible"], each["price"])
        for each in warrants
    ]
    rights.ratify(run, Fraction(factor), given[0] if given else None)
    run.event.ratified_on = run.day


@on_event(
    "revise_factor",
    _("Revise a factor"),
    inputs.FactorInput,
    lambda event: event.kind == EventKind.PRIORITY_OFFER and _awaits(event, StageName.OFFER),
)
def corporate_action_revise_factor(run: Run, asset: Instrument, factor: str) -> None:
    """Lenders' limits and requests follow it."""
    event = run.event
    if not event.results.filter(asset=asset).update(factor=factor):
        raise Invalid(_("The offer does not give this asset."), field="asset")
    sizes.check_growth(Terms(event))
    priority.revise(
        event,
        run.now,
        is_open=run.now <= cut_offs.on(event.elections_close or run.day, rights.ELECTIONS_CLOSE),
    )


ACTIONS = [
    corporate_action_override,
    corporate_action_set_price,
    corporate_action_revise_factor,
    corporate_action_leftovers,
    corporate_action_ratify,
    corporate_action_mark_unpaid,
    corporate_action_withdraw,
]
