"""Early settlement, by the borrower or the lender, and its withdrawal."""

from datetime import date, datetime

from clearing.custody.domain import ledger
from clearing.lending.domain import (
    floating,
    intermediation,
    modalities,
    repo_rules,
    requests,
    returns,
)
from clearing.lending.domain.requests import RequestInput
from clearing.lending.models import LendingTerms, Loan, LoanReturn, LoanSide, RequestStatus
from clearing.lending.rules import intermediation as intermediation_rules
from clearing.lending.rules import returns as rules
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.models import AccountType
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.approvals.services import AnswerInput
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Quantity
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import time_of_day
from marketops.problems import Refused
from marketops.timekeeping import calendars, clock

EARLY_RECALL = time_of_day(
    "lending.early_recall", _("A later recall of a loan settles a day later"), "09:30"
)


class ReturnInput(RequestInput):
    quantity = Quantity(required=False, help_text=_("All that is free, if left out."))


@operation("loan_return.request", _("Settle early"), allowed=CARRIERS, input=ReturnInput)
@repo_rules.cited
def return_request(
    *, actor: Actor, now: datetime, loan: Loan, side: str | None = None, quantity: int | None = None
) -> LoanReturn:
    """It is effective at once, unless the borrower's custodian is another participant."""
    today = requests.check_time(loan, now, rules.LND_67)
    ledger.hold()
    loan = requests.open_loan(loan, rules.LND_67)
    asker = requests.holders_side(actor, side or _investors_side(actor, loan), loan, rules.LND_67)
    account = loan.end(asker).account
    if account.type == AccountType.INTERMEDIATION and (
        loan.intermediation_id or not loan.deal.numbered
    ):
        raise Refused(
            intermediation_rules.LND_83,
            _("The intermediation account's side follows the investors' requests."),
            field="side",
        )
    # A loan's borrower returns it at will. A repo's buyer calls it, as its seller does.
    is_at_will = asker == LoanSide.BORROW and not loan.is_repo
    if today < loan.grace_date and not (is_at_will and today == loan.start_date):
        raise Refused(
            rules.LND_67,
            _("This contract's grace date is %(day)s.") % {"day": loan.grace_date},
            field="loan",
        )
    ends_on = return_date(loan, today) if is_at_will else _recall_date(loan, asker, now)
    day = calendars.exchange().on_or_after(ends_on)
    floating.check_known(loan.index, loan.start_date, today)
    vetoes.ask(
        positions_hooks.Request.LOAN_RETURN, loan.asset_id, today, contract=loan.pk, settles=day
    )
    request = LoanReturn.objects.create(
        loan=loan,
        side=asker,
        date=today,
        settlement_date=day,
        ends_on=ends_on if ends_on != day else None,
        quantity=requests.take_quantity(loan, quantity, rules.LND_67),
    )
    summary = _("Return %(quantity)d %(asset)s of contract %(id)d on %(day)s") % {
        "quantity": request.quantity,
        "asset": loan.asset,
        "id": loan.pk,
        "day": day,
    }
    due_at = cut_offs.on(today, modalities.of(loan).request_hours.return_answers)
    custodian = requests.custodian(loan, asker, due_at) if asker == LoanSide.BORROW else []
    if custodian:
        requests.set_status(request, RequestStatus.PENDING, now)
    CUSTODY.start(
        request,
        actor=procedures.on_behalf(actor, account.participant),
        now=now,
        summary=summary,
        stages=[custodian],
    )
    return request


def _investors_side(actor: Actor, loan: Loan) -> LoanSide | None:
    """The PNP has both sides of an inner leg, and asks only for its lender."""
    return (
        LoanSide.LEND
        if loan.is_inner_leg and actor.acts_for(loan.lender_account.participant_id)
        else None
    )


def return_date(loan: Loan, today: date) -> date:
    calendar = modalities.of(loan).calendar()
    if today > (last := calendar.shift(loan.maturity, -2)):
        raise Refused(
            rules.LND_68,
            _("Loan %(id)d could be returned early by a request until %(day)s.")
            % {"id": loan.pk, "day": last},
            field="loan",
        )
    return calendar.shift(today, 1)


def _recall_date(loan: Loan, asker: LoanSide, now: datetime) -> date:
    profile, today = modalities.of(loan), clock.business_date(now)
    is_tendered = (
        loan.callable_on_tender
        and LendingTerms.objects.filter(asset=loan.asset, tender_offer_until__gte=today).exists()
    )
    if not (
        loan.callable_by_borrower if asker == LoanSide.BORROW else loan.callable or is_tendered
    ):
        detail = (
            _("That side cannot call this repo.")
            if loan.is_repo
            else _("The lender cannot call this loan.")
        )
        raise Refused(rules.LND_67, detail, field="loan")
    is_late = not profile.is_bond and now > cut_offs.on(today, EARLY_RECALL)
    day = profile.calendar().shift(today, profile.recall_days + is_late)
    if day > loan.maturity or (day == loan.maturity and not profile.is_electronic):
        raise Refused(
            profile.recall_rule,
            _("It would settle on %(day)s, and the contract matures on %(maturity)s.")
            % {"day": day, "maturity": loan.maturity},
            field="loan",
        )
    return day


def _decided(request: LoanReturn, status: Status, now: datetime) -> None:
    def take_effect() -> None:
        returns.schedule(request)
        intermediation.follow(request, now)

    requests.decide(request, status, now, take_effect)


CUSTODY = Procedure("loan_return", LoanReturn, _decided, rules.LND_67, cite=repo_rules.cite)


def _may_withdraw(request: LoanReturn, actor: Actor) -> bool:
    is_standing = request.status in (RequestStatus.PENDING, RequestStatus.EFFECTIVE)
    return (
        is_standing
        and not request.automatic
        and actor.acts_for(request.loan.holder(LoanSide(request.side)).pk)
    )


@operation(
    "loan_return.cancel",
    _("Withdraw"),
    allowed=CARRIERS,
    input=AnswerInput,
    target="request",
    offered=_may_withdraw,
    shows_reason=True,
)
@repo_rules.cited
def return_withdraw(*, actor: Actor, now: datetime, request: LoanReturn, reason: str) -> LoanReturn:
    """At once while it is pending. Otherwise it stands unless the others agree that day."""
    loan, side = request.loan, LoanSide(request.side)
    rule = rules.LND_73 if side == LoanSide.BORROW else rules.LND_74
    today = requests.check_time(loan, now, rules.LND_74)
    if not _may_withdraw(request, actor):
        raise Refused(
            rule,
            _(
                "Only the side that asked withdraws an early settlement that stands, once at a "
                "time."
            ),
        )
    if today >= (request.ends_on or request.settlement_date):
        raise Refused(rule, _("The time to withdraw this early settlement ended on its eve."))
    if request.status == RequestStatus.PENDING:
        procedures.close(procedures.lock(request)[0], request, Status.CANCELLED, now)
        return request
    due_at = cut_offs.on(today, modalities.of(loan).request_hours.return_answers)
    stages = [
        requests.custodian(loan, side, due_at) if side == LoanSide.BORROW else [],
        requests.counterparty(loan, side, due_at),
    ]
    requests.set_status(request, RequestStatus.CANCEL_REQUESTED, now)
    summary = _("Withdraw the early settlement of contract %(id)d on %(day)s") % {
        "id": loan.pk,
        "day": request.settlement_date,
    }
    WITHDRAWAL.start(
        request,
        actor=procedures.on_behalf(actor, loan.holder(side)),
        now=now,
        summary=summary,
        stages=stages,
    )
    return request


def _withdrawal_decided(request: LoanReturn, status: Status, now: datetime) -> None:
    if status == Status.APPROVED:
        ledger.hold()
        returns.unschedule(request, now)
    else:
        requests.set_status(request, RequestStatus.EFFECTIVE, now)


WITHDRAWAL = Procedure(
    "loan_return_withdrawal", LoanReturn, _withdrawal_decided, rules.LND_74, cite=repo_rules.cite
)
