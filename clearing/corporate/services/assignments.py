"""A lender's assignment of a reimbursement to another investor."""

from collections.abc import Sequence
from datetime import datetime

from rest_framework import serializers

from clearing.allocation.models import CorrectionState
from clearing.corporate import rules
from clearing.corporate.domain.run import Notes
from clearing.corporate.domain.treatments import rights
from clearing.corporate.models import Adjustment, CorporateAction, CreditAssignment, Subject
from clearing.custody.domain import ledger
from clearing.registry.domain.other_firms import AnyAccount
from clearing.registry.models import Account
from marketops.access.actors import Actor, anyone
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status, Step
from marketops.approvals.procedures import Party, Procedure
from marketops.db import locks
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Reference
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Conflict, Invalid, Refused
from marketops.timekeeping import calendars

DAYS_BEFORE = 2


def _check_paid(adjustment: Adjustment) -> None:
    if CorporateAction.objects.filter(
        pk=adjustment.event_id or 0, unpaid_at__isnull=False
    ).exists():
        raise Refused(rules.LND_87, _("The issuer did not pay, so there is nothing to assign."))


def _decided(assignment: CreditAssignment, status: Status, now: datetime) -> None:
    assignment.status = (
        CorrectionState.EFFECTIVE if status == Status.APPROVED else CorrectionState(status.value)
    )
    assignment.save(update_fields=["status"])
    if status == Status.APPROVED:
        credit = assignment.adjustment
        _check_paid(credit)
        assert credit.settlement_date
        notes = Notes(credit.event, now, credit.settlement_date)
        for account, sign in ((credit.account_id, -1), (assignment.to_account_id, 1)):
            notes.note(
                Subject.LOAN,
                account,
                credit.instrument_id,
                amount=sign * credit.amount,
                by_issuer=True,
                record=credit.record,
            )
        notes.store()


def _check_approval(assignment: CreditAssignment, steps: Sequence[Step]) -> None:
    ledger.check_deposit_account(assignment.to_account, "to_account")


ASSIGNMENT = Procedure(
    "credit_assignment", CreditAssignment, _decided, rules.LND_87, check_approval=_check_approval
)


def is_assignable(adjustment: Adjustment) -> bool:
    return (
        adjustment.subject == Subject.REIMBURSEMENT
        and adjustment.by_issuer
        and adjustment.amount > 0
    )


class CreditAssignmentInput(Input):
    adjustment = Reference(Adjustment, label=_("reimbursement"))
    to_account = AnyAccount(label=_("to account"))
    investors_consent = serializers.BooleanField(
        default=False, label=_("both investors have consented")
    )


@operation(
    "credit_assignment.request",
    _("Assign a reimbursement"),
    allowed=anyone,
    input=CreditAssignmentInput,
)
def credit_assignment_request(
    *,
    actor: Actor,
    now: datetime,
    adjustment: Adjustment,
    to_account: Account,
    investors_consent: bool,
) -> CreditAssignment:
    """The other investor's participant answers, and then the house."""
    locks.hold(locks.Lock.POSITIONS)
    if not (is_assignable(adjustment) and adjustment.account and adjustment.settlement_date):
        raise Refused(
            rules.LND_87, _("Name a lender's reimbursement of a cash event."), field="adjustment"
        )
    actor.must_act_for(adjustment.account.participant_id)
    _check_paid(adjustment)
    if not investors_consent:
        raise Refused(rules.LND_87, _("Both investors must consent."), field="investors_consent")
    ledger.check_deposit_account(to_account, "to_account")
    if to_account == adjustment.account:
        raise Invalid(_("Name another account."), field="to_account")
    last_day = calendars.exchange().shift(adjustment.settlement_date, -DAYS_BEFORE)
    due_at = cut_offs.check_limit(now, cut_offs.on(last_day, rights.ELECTIONS_CLOSE), rules.LND_87)
    if CreditAssignment.objects.filter(
        adjustment=adjustment, status__in=[CorrectionState.PENDING, CorrectionState.EFFECTIVE]
    ).exists():
        raise Conflict(_("This reimbursement is assigned already, or is being assigned."))
    assignment = CreditAssignment.objects.create(adjustment=adjustment, to_account=to_account)
    summary = _("Assign R$ %(amount)s on loan %(loan)d to %(account)s") % {
        "amount": adjustment.amount,
        "loan": adjustment.record,
        "account": to_account,
    }
    parties = [(to_account.participant, "assignee"), (None, "house")]
    ASSIGNMENT.start(
        assignment,
        actor=procedures.on_behalf(actor, adjustment.account.participant),
        now=now,
        summary=summary,
        stages=[[Party(*each, due_at, Silence.REJECT)] for each in parties],
    )
    return assignment
