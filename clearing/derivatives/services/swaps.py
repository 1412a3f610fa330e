"""The central bank's FX swap auctions: the house enters proposals, and brokers confirm them."""

import re
from datetime import date, datetime
from typing import Any

from rest_framework import serializers

from clearing.allocation.domain import capture
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Side
from clearing.custody.domain import ledger
from clearing.derivatives.domain import swaps
from clearing.derivatives.models.swaps import SwapConfirmation, SwapProposal, SwapStatus
from clearing.derivatives.rules import swaps as rules
from clearing.registry.domain import contracts
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account, AccountType
from marketops.access.actors import Actor, supervisors, supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Exact, Input, Quantity, Reference, Text, Whole
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.timekeeping import calendars, clock

NUMBER_MAX = 10**9
# A ticker has one digit for the year.
MONTHS_MAX = 120


class SelicAccount(Text):
    """Its digits, however they are grouped."""

    def to_internal_value(self, data: Any) -> str:
        digits = re.sub(r"[. -]", "", super().to_internal_value(data))
        if not re.fullmatch(r"[0-9]+", digits):
            raise serializers.ValidationError(_("Give the account's digits."))
        return digits


class SwapKeyInput(Input):
    """What tells one accepted proposal from every other."""

    example = {"selic_account": "123400001"}

    notice_number = Whole(min_value=1, max_value=NUMBER_MAX, label=_("notice number"))
    proposal_number = Whole(min_value=1, max_value=NUMBER_MAX, label=_("proposal number"))
    selic_account = SelicAccount(max_length=20, label=_("Selic account"))
    maturity = Day(label=_("maturity"))


class SwapProposalInput(SwapKeyInput):
    seldom_used = ("date",)

    accrual_start = Day(label=_("accrual starts on"))
    side = serializers.ChoiceField(Side.choices, label=_("investor's side, in the rate"))
    quantity = Quantity()
    rate = Exact(max_digits=6, decimal_places=4, label=_("rate, % a year"))
    bank_account = Reference(Account, label=_("central bank's account"))
    date = Day(required=False, label=_("auction date"), help_text=_("Today, if left out."))


@operation(
    "swap_proposal.create",
    _("Enter an accepted proposal"),
    allowed=supervisors,
    input=SwapProposalInput,
)
def swap_proposal_create(*, actor: Actor, now: datetime, **terms: Any) -> SwapProposal:
    """An auction held on a lost day is entered with its own date, and confirmed on resuming."""
    today = clock.business_date(now)
    proposal = SwapProposal(**{"date": today, **terms})
    _check_dates(proposal, today)
    cut_offs.check_limit(now, swaps.confirmation_limit(proposal.date), rules.ALC_25)
    capture.check_broker(proposal.bank_account.participant, "bank_account")
    if proposal.bank_account.type != AccountType.NORMAL:
        raise Invalid(_("The central bank's must be a normal account."), field="bank_account")
    proposal.instrument = swaps.series(proposal.maturity, now)
    contracts.check_price(proposal.instrument, proposal.rate, proposal.accrual_start, "rate")
    same = SwapProposal.objects.filter(
        notice_number=proposal.notice_number, proposal_number=proposal.proposal_number
    )
    if same.exclude(status=SwapStatus.CANCELLED).exists():
        raise Conflict(_("That notice already has this proposal."), field="proposal_number")
    Headroom().take(proposal.instrument, proposal.quantity)
    other_side = Side.SELL if proposal.side == Side.BUY else Side.BUY
    UnitOfWork(now).eligibility.check(
        proposal.bank_account, proposal.instrument, other_side, proposal.quantity
    )
    proposal.save()
    swaps.set_status(proposal, SwapStatus.AWAITING, now)
    return proposal


def _check_dates(proposal: SwapProposal, today: date) -> None:
    for field, calendar in (
        ("date", calendars.banking()),
        ("accrual_start", calendars.banking()),
        ("maturity", calendars.exchange()),
    ):
        if not calendar.is_business_day(day := getattr(proposal, field)):
            raise Invalid(_("%(day)s is not a business day.") % {"day": day}, field=field)
    if proposal.date > today:
        raise Invalid(_("That auction has not been held yet."), field="date")
    if proposal.accrual_start < proposal.date:
        raise Invalid(_("Accrual cannot start before the auction."), field="accrual_start")
    first = swaps.session_of(proposal.accrual_start)
    if not first < proposal.maturity < calendars.add_months(today, MONTHS_MAX):
        detail = _("A swap matures after its accrual starts, and within ten years.")
        raise Refused(rules.MKT_68, detail, field="maturity")


class SwapCancellationInput(Input):
    reason = Text(label=_("reason"))


def _is_unbooked(proposal: SwapProposal, actor: Actor) -> bool:
    return proposal.status in (SwapStatus.AWAITING, SwapStatus.CONFIRMED)


@operation(
    "swap_proposal.cancel",
    _("Cancel the proposal"),
    allowed=supervisors,
    input=SwapCancellationInput,
    target="proposal",
    offered=_is_unbooked,
)
def swap_proposal_cancel(
    *, actor: Actor, now: datetime, proposal: SwapProposal, reason: str
) -> SwapProposal:
    """Its numbers can then be entered again. Once booked, its trade is corrected like any other."""
    if not _is_unbooked(proposal, actor):
        raise Conflict(_("This proposal has already been booked, or has ended."))
    swaps.set_status(proposal, SwapStatus.CANCELLED, now)
    return proposal


class SwapConfirmationInput(SwapKeyInput):
    account = Reference(Account)


@operation(
    "swap_confirmation.create",
    _("Confirm a swap"),
    allowed=supervisors_or(Role.PNP),
    input=SwapConfirmationInput,
)
def swap_confirmation_create(
    *, actor: Actor, now: datetime, account: Account, **key: Any
) -> SwapConfirmation:
    """The trade is booked on the day that accrual starts, or at once if that day has come."""
    broker = actor.party(account.participant)
    capture.check_broker(broker, "account")
    ledger.hold()
    proposal = _accepted(key, account)
    today = clock.business_date(now)
    if today < (first_day := swaps.session_of(proposal.date)):
        detail = _("This auction's proposals are confirmed on %(day)s.")
        raise Refused(rules.OFC_46, detail % {"day": first_day})
    cut_offs.check_limit(now, swaps.confirmation_limit(proposal.date), rules.ALC_25)
    if proposal.status == SwapStatus.LAPSED:
        raise Refused(rules.ALC_25, _("This proposal was not confirmed in time."))
    if account == proposal.bank_account:
        raise Invalid(_("That is the central bank's own account."), field="account")
    UnitOfWork(now).eligibility.check(
        account, proposal.instrument, proposal.side, proposal.quantity
    )
    confirmation = SwapConfirmation.objects.create(
        proposal=proposal, participant=broker, account=account, confirmed_at=now
    )
    if swaps.session_of(proposal.accrual_start) <= today:
        swaps.book(confirmation, now)
    else:
        swaps.set_status(proposal, SwapStatus.CONFIRMED, now)
    return confirmation


def _accepted(key: dict[str, Any], account: Account) -> SwapProposal:
    """The refusal never says which datum is wrong, nor that a competitor has confirmed it."""
    found = SwapProposal.objects.filter(**key).exclude(status=SwapStatus.CANCELLED)
    if found.filter(confirmation__participant=account.participant_id).exists():
        raise Conflict(_("You have already confirmed this proposal."))
    if proposal := found.filter(confirmation=None).first():
        return proposal
    raise Refused(
        rules.ALC_25,
        _("No proposal that awaits confirmation has this notice, number, account and maturity."),
    )
