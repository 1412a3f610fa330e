"""What participants ask of an event for their investors, each by its deadline."""

from datetime import date, datetime
from decimal import Decimal

from rest_framework import serializers

from clearing.corporate import rules
from clearing.corporate.domain.treatments import conversions, rights
from clearing.corporate.models import (
    CorporateAction,
    Election,
    ElectionStatus,
    EventKind,
    EventStatus,
    Retraction,
)
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.models import Loan, LoanSide
from clearing.positions.models import Position, PositionKind
from clearing.registry.models import Account
from marketops.access.actors import SYSTEM, Actor, anyone
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Price, Quantity, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

UNDECIDED = (ElectionStatus.OPEN, ElectionStatus.REQUESTED)
RULES: dict[str, Rule] = {
    EventKind.SUBSCRIPTION: rules.LND_92,
    EventKind.PRIORITY_OFFER: rules.LND_97,
}


def _check_time(now: datetime, last_day: date | None, rule: Rule) -> None:
    assert last_day
    cut_offs.check_limit(now, cut_offs.on(last_day, rights.ELECTIONS_CLOSE), rule)
    cut_offs.check(now, rights.ELECTIONS_CLOSE, rule)


def _stored(election: Election, now: datetime) -> Election:
    election.save()
    rights.publish([election], now)
    return election


def _conversion_rule(election: Election) -> Rule:
    return (
        rules.LND_100 if election.loan_id else rules.COR_38 if election.position_id else rules.COR_1
    )


class ConversionInput(Input):
    event = Reference(CorporateAction, label=_("conversion"))
    loan = Reference(Loan, required=False)
    position = Reference(Position, required=False, label=_("forward position"))
    account = Reference(Account, required=False, help_text=_("For shares in the free carteira."))
    quantity = Quantity(required=False)


@operation("election.convert", _("Ask to convert"), allowed=anyone, input=ConversionInput)
def election_convert(
    *,
    actor: Actor,
    now: datetime,
    event: CorporateAction,
    loan: Loan | None = None,
    position: Position | None = None,
    account: Account | None = None,
    quantity: int = 0,
) -> Election:
    """Name a loan as its lender, a forward as its buyer, or an account and a quantity."""
    ledger.hold()
    event.refresh_from_db()
    if (event.kind, event.status) != (EventKind.CONVERSION, EventStatus.APPROVED):
        raise Invalid(_("Name an approved conversion that is still to come."), field="event")
    if sum(map(bool, (loan, position, account))) != 1 or bool(account) != bool(quantity):
        raise Invalid(_("Name a loan, a forward position, or an account with a quantity."))
    if loan:
        account, quantity, asset_id = loan.lender_account, loan.quantity, loan.asset_id
    elif position:
        is_bought = position.kind == PositionKind.FORWARD and position.quantity > 0
        account, quantity, asset_id = (
            position.account,
            position.quantity,
            (position.instrument.underlying_id or 0) * is_bought,
        )
    else:
        asset_id = event.asset_id
    assert account
    actor.must_act_for(account.participant_id)
    if asset_id != event.asset_id:
        raise Invalid(
            _("Name a loan, or a bought forward, of %(symbol)s.") % {"symbol": event.asset}
        )
    election = Election(
        event=event,
        account=account,
        loan=loan,
        position=position,
        asset=event.asset,
        held=quantity,
        entitled=quantity,
        quantity=quantity,
        requested_on=clock.business_date(now),
        status=ElectionStatus.REQUESTED,
    )
    _check_time(now, event.elections_close, _conversion_rule(election))
    if event.elections.filter(
        account=account, loan=loan, position=position, status=ElectionStatus.REQUESTED
    ).exists():
        raise Conflict(_("Its conversion has been asked for already."))
    conversions.check(election)
    return _stored(election, now)


def _may_request(election: Election, actor: Actor) -> bool:
    is_open = election.status in (
        UNDECIDED if election.event.kind == EventKind.PRIORITY_OFFER else [ElectionStatus.OPEN]
    )
    return is_open and actor.acts_for(election.account.participant_id)


class ElectionInput(Input):
    quantity = Quantity(required=False, help_text=_("In a priority offer. All of it, if left out."))
    limit = Price(
        required=False,
        label=_("highest price, or lowest rate"),
        help_text=_("In a priority offer."),
    )
    leftovers = serializers.BooleanField(default=False, label=_("joins leftover rounds"))
    retraction = serializers.ChoiceField(
        Retraction.choices, default=Retraction.NONE, label=_("retraction")
    )


@operation(
    "election.request",
    _("Subscribe"),
    allowed=anyone,
    input=ElectionInput,
    target="election",
    offered=_may_request,
)
def election_request(
    *,
    actor: Actor,
    now: datetime,
    election: Election,
    leftovers: bool,
    retraction: str,
    quantity: int = 0,
    limit: Decimal | None = None,
) -> Election:
    """The lender takes receipts instead of cash for rights, or uses its priority in an offer."""
    actor.must_act_for(election.account.participant_id)
    event, most = election.event, election.entitled - election.returned
    is_offer, rule = event.kind == EventKind.PRIORITY_OFFER, RULES.get(event.kind, rules.COR_1)
    if not _may_request(election, actor):
        raise Refused(rule, _("There is nothing left to choose."))
    _check_time(now, event.elections_close if is_offer else event.rights_days.chosen_on, rule)
    if not is_offer and not event.receipt_id:
        raise Refused(rule, _("This subscription has no receipt, so its rights are paid in cash."))
    if (
        (leftovers or retraction != Retraction.NONE)
        if is_offer
        else (limit or quantity not in (0, most))
    ):
        raise Invalid(
            _(
                "A quantity and a limit are for a priority offer. Leftovers and retraction are "
                "for rights."
            )
        )
    if not 0 < (quantity or most) <= most:
        raise Refused(
            rule, _("The loan gives a right to %(most)d.") % {"most": most}, field="quantity"
        )
    election.quantity, election.limit, election.leftovers, election.retraction = (
        quantity or most,
        limit,
        leftovers,
        retraction,
    )
    election.status, election.requested_on = ElectionStatus.REQUESTED, clock.business_date(now)
    return _stored(election, now)


class ElectionPartInput(Input):
    quantity = Quantity(required=False, help_text=_("All of it, if left out."))


def _may_return(election: Election, actor: Actor) -> bool:
    is_owed = election.event.kind == EventKind.SUBSCRIPTION and election.status in UNDECIDED
    return bool(
        is_owed and election.loan and actor.acts_for(election.loan.borrower_account.participant_id)
    )


@operation(
    "election.return_rights",
    _("Return the rights"),
    allowed=anyone,
    input=ElectionPartInput,
    target="election",
    offered=_may_return,
)
def election_return_rights(
    *, actor: Actor, now: datetime, election: Election, quantity: int = 0
) -> Election:
    """From the borrower's free carteira to the lender's, at once."""
    loan, owed = election.loan, election.entitled - election.returned
    if loan is None or not _may_return(election, SYSTEM):
        raise Refused(rules.LND_92, _("No rights are owed here."))
    actor.must_act_for(loan.borrower_account.participant_id)
    _check_time(now, election.event.rights_days.returned_by, rules.LND_92)
    if quantity > owed:
        raise Refused(
            rules.LND_92, _("Only %(owed)d rights are owed.") % {"owed": owed}, field="quantity"
        )
    source, target = (
        ledger.Place(loan.end(side).deposit_account, Carteira.FREE)
        for side in (LoanSide.BORROW, LoanSide.LEND)
    )
    ledger.move(now, election.asset, quantity or owed, source, target)
    election.returned += quantity or owed
    election.quantity = min(election.quantity, election.entitled - election.returned)
    if election.returned == election.entitled:
        election.status = ElectionStatus.DONE
    return _stored(election, now)


@operation(
    "election.cancel",
    _("Cancel the request"),
    allowed=anyone,
    input=ElectionPartInput,
    target="election",
    offered=lambda election, actor: (
        election.status == ElectionStatus.REQUESTED
        and actor.acts_for(election.account.participant_id)
    ),
)
def election_cancel(
    *, actor: Actor, now: datetime, election: Election, quantity: int = 0
) -> Election:
    """Rights whose receipts are cancelled are not paid in cash either."""
    actor.must_act_for(election.account.participant_id)
    event = election.event
    is_rights = event.kind == EventKind.SUBSCRIPTION
    rule = rules.LND_93 if is_rights else RULES.get(event.kind) or _conversion_rule(election)
    if election.status != ElectionStatus.REQUESTED:
        raise Refused(rule, _("No request is waiting."))
    if is_rights and election.requested_on == clock.business_date(now):
        raise Refused(rule, _("It can be cancelled from the next business day."))
    _check_time(
        now,
        calendars.exchange().shift(event.date, -1)
        if is_rights and event.date
        else event.elections_close,
        rule,
    )
    if quantity > election.quantity or (
        event.kind == EventKind.CONVERSION and quantity not in (0, election.quantity)
    ):
        raise Refused(
            rule,
            _("The request is for %(quantity)d, and a conversion is cancelled whole.")
            % {"quantity": election.quantity},
            field="quantity",
        )
    election.quantity -= quantity or election.quantity
    if not election.quantity:
        election.status = (
            ElectionStatus.OPEN
            if event.kind == EventKind.PRIORITY_OFFER
            else ElectionStatus.CANCELLED
        )
    return _stored(election, now)
