"""What the requests on a loan have in common."""

from collections.abc import Callable
from datetime import date, datetime

from django.db import transaction
from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.lending.domain import contracts, electronic_trades, modalities, repo_rules
from clearing.lending.models import (
    Loan,
    LoanChange,
    LoanRenewal,
    LoanReturn,
    LoanSide,
    LoanStatus,
    RequestStatus,
)
from clearing.positions.domain.request_items import custodian_of
from clearing.registry.domain.directory import check_open
from marketops.access.actors import Actor
from marketops.access.models import Participant
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.problems import Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import clock

EVENTS = {LoanRenewal: "loan_renewal", LoanReturn: "loan_return", LoanChange: "loan_change"}

AnyRequest = LoanRenewal | LoanReturn | LoanChange


def side_field() -> serializers.ChoiceField:
    return serializers.ChoiceField(
        LoanSide.choices,
        required=False,
        label=_("asked by"),
        help_text=_("Your own side; the borrower's, if you have both."),
    )


class RequestInput(Input):
    asked_of_house = ("side",)

    loan = Reference(Loan)
    side = side_field()


def check_time(loan: Loan, now: datetime, rule: Rule) -> date:
    """For a change or an early settlement. Returns today."""
    profile = modalities.of(loan)
    return clock.business_date(profile.check_time(now, profile.request_hours.close, rule))


def open_loan(seen: Loan, rule: Rule) -> Loan:
    """The loan, read again. It must be open, and in its final accounts."""
    loan = Loan.objects.get(pk=seen.pk)
    if loan.status != LoanStatus.OPEN:
        raise Refused(
            rule,
            _("Loan %(id)d is no longer open: %(status)s.")
            % {"id": loan.pk, "status": loan.get_status_display()},
            field="loan",
        )
    if electronic_trades.is_being_allocated(loan.deal):
        raise Refused(
            rule, _("Loan %(id)d is still being allocated.") % {"id": loan.pk}, field="loan"
        )
    return loan


def own_side(
    actor: Actor, named: str | None, entitled: Callable[[LoanSide], Participant]
) -> LoanSide | None:
    sides = [LoanSide(named)] if named else [LoanSide.BORROW, LoanSide.LEND]
    return next((side for side in sides if actor.acts_for(entitled(side).pk)), None)


def holders_side(actor: Actor, named: str | None, loan: Loan, rule: Rule) -> LoanSide:
    side = own_side(actor, named, loan.holder)
    if side is None:
        raise Refused(
            rule,
            _("Only the participant that carries a side of the contract asks for this."),
            field="loan",
        )
    check_open(loan.end(side).account)
    return side


def take_quantity(loan: Loan, wanted: int | None, rule: Rule) -> int:
    """The quantity named, or else all that is free."""
    free = contracts.free_quantity(loan)
    if not 0 < (wanted or free) <= free:
        detail = _("%(free)d of contract %(id)d are neither being settled nor in another request.")
        raise Refused(rule, detail % {"free": free, "id": loan.pk}, field="quantity")
    return wanted or free


def custodian(loan: Loan, side: LoanSide, due_at: datetime) -> list[Party]:
    end = loan.end(side)
    return custodian_of(end.deposit_account, end.account, due_at)


def counterparty(loan: Loan, side: LoanSide, due_at: datetime) -> list[Party]:
    return [Party(loan.holder(side.other), "counterparty", due_at, Silence.REJECT)]


def decide(
    request: AnyRequest, status: Status, now: datetime, take_effect: Callable[[], None]
) -> None:
    """An approved request that a rule now stops is rejected, with its cause."""
    ledger.hold()
    request.refresh_from_db()
    if status != Status.APPROVED:
        set_status(request, RequestStatus(status.value), now)
        return
    try:
        with transaction.atomic():
            set_status(request, RequestStatus.EFFECTIVE, now)
            take_effect()
    except Refused as refused:
        if request.approval and not request.approval.steps.exists():
            raise
        request.rule = repo_rules.cite(request, refused.rule).id if refused.rule else None
        request.detail = refused.detail
        set_status(request, RequestStatus.REJECTED, now)


def set_status(request: AnyRequest, status: RequestStatus, now: datetime) -> None:
    request.status = status
    request.save(update_fields=["status", "rule", "detail"])
    readers = (each.pk for each in contracts.participants_of(request.loan))
    kind = next(name for model, name in EVENTS.items() if isinstance(request, model))
    feed.publish_to(
        now,
        f"{kind}.{status}",
        readers,
        {"id": request.pk, "loan": request.loan_id},
    )
