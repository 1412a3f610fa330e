"""A lender's priority in an offering, which its borrower has to honour."""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from django.db.models import Sum

from clearing.corporate import rules
from clearing.corporate.domain.run import Run
from clearing.corporate.domain.terms import unit_close
from clearing.corporate.domain.treatments import loans, rights
from clearing.corporate.models import CorporateAction, Election, ElectionStatus, Proceeds, Subject
from clearing.custody.models import Entry
from clearing.positions.models import DailyPosition, PositionKind
from clearing.registry.models import Instrument, InstrumentKind
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.timekeeping import clock


def entitlements(
    event: CorporateAction, results: Sequence[Proceeds], held: int
) -> dict[Instrument, int]:
    """Shares offered for a unit's components make whole units again, as far as they can."""
    loose = {
        each.asset: int(held * (each.in_unit or 1) * Fraction(each.factor)) for each in results
    }
    if not all(each.in_unit for each in results):
        return loose
    units = min(loose[each.asset] // (each.in_unit or 1) for each in results)
    return {event.asset: units} | {
        each.asset: loose[each.asset] - units * (each.in_unit or 1) for each in results
    }


def _held_at_first(event: CorporateAction, day: date) -> set[int]:
    """The accounts that had the asset, or had lent it, at the end of that day."""
    lent = DailyPosition.objects.filter(
        date=day,
        instrument=event.asset,
        kind__in=[PositionKind.LOAN, PositionKind.CASH],
        quantity__gt=0,
    )
    entries = Entry.objects.filter(
        asset=event.asset, movement__at__lt=clock.instant(day + timedelta(days=1))
    )
    held = entries.values("account").annotate(total=Sum("quantity")).filter(total__gt=0)
    return {*lent.values_list("account", flat=True), *held.values_list("account", flat=True)}


def open_claims(run: Run) -> None:
    event, results = run.event, list(run.event.results.select_related("asset"))
    earlier = _held_at_first(event, event.first_cut_off) if event.first_cut_off else None
    claims = [
        Election(
            event=event,
            account=loan.lender_account,
            loan=loan,
            asset=asset,
            held=loan.quantity,
            entitled=entitled,
        )
        for loan in loans.delivered(run.asset, run.day).select_related(
            "lender_account", "borrower_account"
        )
        if earlier is None or earlier & {loan.lender_account_id, loan.lender_deposit_account_id}
        for asset, entitled in entitlements(event, results, loan.quantity).items()
    ]
    rights.publish(Election.objects.bulk_create(claims), run.now)
    for claim in claims:
        run.note(
            Subject.LOAN, claim.account_id, claim.asset_id, 0, claim.entitled, record=claim.loan_id
        )


def revise(event: CorporateAction, now: datetime, *, is_open: bool) -> None:
    """After the offer's factors have changed."""
    claims, results = (
        rights.of(event, ElectionStatus.OPEN, ElectionStatus.REQUESTED),
        list(event.results.select_related("asset")),
    )
    for claim in claims:
        entitled = entitlements(event, results, claim.held)[claim.asset]
        if entitled < claim.entitled or is_open:
            claim.entitled, claim.quantity = entitled, min(claim.quantity, entitled)
        elif claim.quantity and claim.quantity == claim.entitled:
            claim.entitled = claim.quantity = entitled
    rights.save(claims, now)


def _price_of(event: CorporateAction, asset: Instrument) -> Decimal:
    """A unit costs what its shares do, unless the offer has a price of its own."""
    results = list(event.results.all())
    own = next((each.price for each in results if each.asset_id == asset.pk), None)
    of_parts = all(each.in_unit and each.price for each in results) and asset == event.asset
    price = (
        own
        or event.price
        or (
            sum((each.price or ZERO) * (each.in_unit or 0) for each in results)
            if of_parts
            else None
        )
    )
    if not price:
        raise Refused(
            rules.LND_99, _("The offer has no price for %(symbol)s yet.") % {"symbol": asset}
        )
    return price


def settle(run: Run) -> None:
    event, claims = run.event, rights.of(run.event, ElectionStatus.OPEN, ElectionStatus.REQUESTED)
    ineligible = {each.asset for each in run.terms.results if not each.eligible}
    for claim in claims:
        assert claim.loan
        price = _price_of(event, claim.asset) if claim.quantity else ZERO
        is_within = claim.limit is None or (
            (event.rate or ZERO) >= claim.limit
            if claim.asset.fixed_income
            else price <= claim.limit
        )
        claim.status = (
            ElectionStatus.DONE if claim.quantity and is_within else ElectionStatus.LAPSED
        )
        if claim.status == ElectionStatus.LAPSED:
            continue
        if claim.asset not in ineligible:
            made = loans.make(
                run,
                claim.loan,
                claim.asset,
                claim.quantity,
                price,
                run.calendar.shift(run.settles, rights.DELIVERY_DAYS),
            )
            loans.pass_cash(run, made, -claim.quantity * price)
            claim.contracts.append(made.pk)
        else:
            loans.pass_cash(
                run,
                claim.loan,
                claim.quantity * _gain(run, claim.asset, price),
                Subject.REIMBURSEMENT,
            )
    rights.save(claims, run.now)


def _gain(run: Run, asset: Instrument, price: Decimal) -> Fraction:
    """A warrant comes free with what is bought, so its whole value is owed."""
    given = run.terms.overrides.get(asset.pk)
    worth = Fraction(given) if given is not None else unit_close(asset, run.day)
    if worth is None:
        raise Refused(
            rules.LND_99,
            _("Give %(symbol)s an override with its reference price.") % {"symbol": asset},
        )
    return (
        worth if asset.kind == InstrumentKind.WARRANT else max(worth - Fraction(price), Fraction(0))
    )
