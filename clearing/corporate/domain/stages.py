"""An event's steps: when each is due, and what it does. Each is done whole or not at all."""

from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from django.db import transaction
from django.db.models import Count, Q, Sum

from clearing.corporate import hooks, rules
from clearing.corporate.domain import late_steps, sizes
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import ENDING, VOLUNTARY
from clearing.corporate.domain.treatments import (
    baskets,
    buy_ins,
    conversions,
    fails,
    forwards,
    futures,
    holdings,
    issued_quantities,
    loan_offers,
    loans,
    options,
    prices,
    priority,
    reallocations,
    rights,
    series,
    trades,
)
from clearing.corporate.models import (
    Adjustment,
    CorporateAction,
    EventKind,
    EventStatus,
    Stage,
    StageName,
    Subject,
)
from clearing.custody.domain import ledger
from clearing.positions.domain import projection
from clearing.registry.models import InstrumentKind
from marketops.access.actors import SYSTEM
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import refusing_overflow
from marketops.problems import Problem, Refused
from marketops.records import audit, feed
from marketops.timekeeping import calendars, clock

TENDER_DAYS = 3


def plan(event: CorporateAction) -> list[Stage]:
    shift, day = calendars.exchange().shift, event.last_cum_date
    steps = {StageName.MAIN: day}
    if event.kind not in (*VOLUNTARY, *ENDING):
        steps[StageName.LATE_ALLOCATIONS] = shift(day, 1)
    if event.kind == EventKind.SUBSCRIPTION:
        steps[StageName.RIGHTS_PAID] = event.rights_days.chosen_on
        if event.date and event.receipt:
            steps[StageName.RECEIPTS] = shift(event.date, -1)
    elif event.kind == EventKind.PRIORITY_OFFER and event.payment_date:
        steps[StageName.OFFER] = shift(event.payment_date, -1)
    elif event.kind == EventKind.TENDER_OFFER:
        steps[StageName.END] = shift(day, TENDER_DAYS)
    elif event.kind == EventKind.BANKRUPTCY and event.date:
        steps |= {StageName.END: shift(event.date, 1), StageName.LAST_FAILS: shift(event.date, 2)}
    return [Stage(event=event, name=name, date=its) for name, its in steps.items()]


def last_day(event: CorporateAction) -> date:
    """The last day for contracts in an asset whose trading ends."""
    return next(
        each.date
        for each in (list(event.stages.all()) or plan(event))
        if each.name == StageName.END
    )


def _mandatory(run: Run) -> None:
    """Locks on holdings are lifted first, and put back at their new sizes afterwards."""
    if run.terms.is_cash:
        open_forwards, offers, deliveries, covers = forwards.load(run), [], {}, []
    else:
        open_forwards, offers = forwards.load(run), loan_offers.lift(run)
        covers, deliveries = holdings.lift_locks(run), trades.lift_locks(run)
    holdings.adjust(run)
    trades.adjust(run)
    for basket, cut in list(baskets.follow(run)):
        listed = series.on(basket.instrument, InstrumentKind.FUTURE, run.day)
        if cut:
            options.lower_strikes(run, basket.instrument, cut)
            futures.move(run, listed, cut, Fraction(1))
        elif not basket.components.exists():
            options.close_at_model_value(
                run, series.on(basket.instrument, InstrumentKind.OPTION, run.day)
            )
    for treatment in (options, futures, fails, buy_ins, loans):
        treatment.adjust(run)
    forwards.adjust(run, open_forwards, covers)
    if run.terms.is_subscription:
        rights.open_claims(run)
    trades.lock_again(deliveries)
    holdings.lock_again(run, covers)
    loan_offers.put_back(run, offers)
    prices.adjust(run)


def _stop_trading(run: Run) -> None:
    """Extends series to the day on which they are closed in cash, so that none expires first."""
    day = last_day(run.event)
    loan_offers.cancel_all(run)
    listed = series.on(run.asset, InstrumentKind.OPTION, run.day)
    if run.event.kind == EventKind.BANKRUPTCY:
        forwards.bring_forward(run, run.calendar.shift(day, 1))
        loans.bring_forward(run, run.calendar.shift(day, 1))
    listed += series.on(run.asset, InstrumentKind.FUTURE, run.day)
    series.end_on(listed, day)
    for each in listed:
        run.note(Subject.SERIES, None, each.pk, traded_for=day)


def _main(run: Run) -> None:
    kind = run.event.kind
    sizes.check(run.terms)
    if kind in VOLUNTARY:
        return (
            conversions.convert(run) if kind == EventKind.CONVERSION else priority.open_claims(run)
        )
    return _stop_trading(run) if kind in ENDING else _mandatory(run)


def _final_price(run: Run) -> Fraction:
    if run.event.price is None:
        raise Refused(rules.COR_57, _("The auction's price has not been entered."))
    return Fraction(run.event.price)


def _end(run: Run) -> None:
    price = _final_price(run)
    is_tender = run.event.kind == EventKind.TENDER_OFFER
    for treatment in (options, futures, *((forwards, loans, fails, buy_ins) if is_tender else ())):
        treatment.close_at(run, price)


def _last_fails(run: Run) -> None:
    for treatment in (fails, buy_ins):
        treatment.close_at(run, _final_price(run))


WORK: dict[str, Callable[[Run], None]] = {
    StageName.MAIN: _main,
    StageName.LATE_ALLOCATIONS: lambda run: reallocations.restate(run.terms.day, run.now),
    StageName.END: _end,
    StageName.LAST_FAILS: _last_fails,
    StageName.RIGHTS_PAID: rights.pay,
    StageName.RECEIPTS: rights.open_receipts,
    StageName.OFFER: priority.settle,
}


def due(day: date, *names: str) -> list[Stage]:
    """The steps due by that day. A later step waits until its event's main step is done."""
    stages = Stage.objects.filter(done_at=None, date__lte=day, name__in=names)
    is_next = Q(name=StageName.MAIN, event__status=EventStatus.APPROVED) | Q(
        event__status=EventStatus.APPLIED
    )
    return list(stages.filter(is_next).order_by("date", "event", "pk"))


def carry_out(stage: Stage, day: date, now: datetime, settles: date) -> str:
    """Runs the step. Returns the obstacle that stopped it, if any."""
    try:
        with refusing_overflow(), transaction.atomic():
            event = CorporateAction.objects.get(pk=stage.event_id)
            ledger.hold()
            projection.bring_up_to_date()
            if stage.name in (StageName.MAIN, StageName.END):
                settles = late_steps.first_open_day(event.asset, day, settles)
            run = Run(event, stage.date if stage.name == StageName.MAIN else day, now, settles)
            WORK[stage.name](run)
            run.store()
            if stage.name == StageName.MAIN:
                issued_quantities.adjust(run)
                CorporateAction.objects.filter(pk=event.pk).update(status=EventStatus.APPLIED)
                if event.kind not in VOLUNTARY:
                    hooks.books_reopening.send(Run, run=run)
            feed.announce(
                now,
                "corporate_action.applied",
                {
                    "id": event.pk,
                    "asset": event.asset.symbol,
                    "kind": event.kind,
                    "step": stage.name,
                },
            )
            audit.record(
                actor=SYSTEM, now=now, action=f"corporate_action.{stage.name}", subject=event
            )
        stage.done_at, stage.obstacle = now, ""
    except Problem as problem:
        stage.obstacle = str(problem)
    stage.save(update_fields=["done_at", "obstacle"])
    return stage.obstacle and f"{stage.event}: {stage.obstacle}"


def preview(event: CorporateAction, now: datetime, limit: int) -> dict[str, Any]:
    """What the event would change if it were applied now. Nothing is stored."""
    today = clock.business_date(now)
    with transaction.atomic():
        ledger.hold()
        projection.bring_up_to_date()
        event = CorporateAction.objects.get(pk=event.pk)
        event.last_cum_date, obstacle = today, None
        run = Run(event, today, now, calendars.exchange().shift(today, 1))
        run.is_preview = True
        try:
            with refusing_overflow(), transaction.atomic():
                hooks.books_closing.send(Run, run=run)
                _main(run)
                run.store()
        except Problem as problem:
            obstacle = str(problem)
        rows = Adjustment.objects.filter(event=event)
        totals = list(
            rows.values("subject")
            .annotate(count=Count("*"), amount=Sum("amount"))
            .order_by("subject")
        )
        shown = list(rows.select_related("account", "instrument").order_by("pk")[:limit])
        transaction.set_rollback(True)
    return {"obstacle": obstacle, "totals": totals, "adjustments": shown}
