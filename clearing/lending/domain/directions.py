"""A custodian's approval of an electronic loan that an allocation directs to it."""

from collections.abc import Sequence
from datetime import datetime

from clearing.allocation.domain.eligibility import check_directed
from clearing.allocation.domain.timetable import LOAN_CUSTODY, Timetables
from clearing.allocation.domain.unit_of_work import UnitOfWork
from clearing.allocation.models import Allocation, Side
from clearing.allocation.rules.deadlines import ALC_22
from clearing.custody.models.carteiras import Carteira
from clearing.lending.models import LoanDeal, LoanDirection, RequestStatus
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account
from marketops.access.actors import SYSTEM
from marketops.access.models import Role
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _


def follow(deal: LoanDeal, parts: Sequence[Allocation], now: datetime) -> None:
    """Drops the approvals for parts that have ended, and starts those that new parts need."""
    asked = LoanDirection.objects.filter(allocation__trade=deal.trade_id)
    # A locked row is being answered right now, and that answer will find its part gone.
    for direction in asked.filter(
        status=RequestStatus.PENDING, allocation__live=False
    ).select_for_update(no_key=True, skip_locked=True, of=["self"]):
        procedures.close(procedures.lock(direction)[0], direction, Status.CANCELLED, now)
    known, directory = set(asked.values_list("allocation", flat=True)), Directory()
    for part in parts:
        deposit = part.deposit_account
        if not deposit or part.pk in known or part.carteira == Carteira.LENDING_OFFER:
            continue
        if deposit.participant_id != part.participant_id and deposit != directory.custodian_of(
            part.account
        ):
            _ask(deal, part, deposit, now)


def _ask(deal: LoanDeal, part: Allocation, deposit: Account, now: datetime) -> None:
    timetables, is_lender = Timetables(now), part.side == Side.SELL
    due_at = min(
        timetables[part.trade_date].at[LOAN_CUSTODY[part.schedule]], timetables.last_move(part)
    )
    summary = (
        _("Deliver %(quantity)d %(asset)s on loan from %(account)s")
        if is_lender
        else _("Receive %(quantity)d %(asset)s on loan in %(account)s")
    ) % {"quantity": part.quantity, "asset": deal.asset, "account": deposit}
    CUSTODY.start(
        LoanDirection.objects.create(allocation=part),
        actor=procedures.on_behalf(SYSTEM, part.participant),
        now=now,
        summary=summary,
        stages=[
            [
                Party(
                    deposit.participant,
                    "custodian",
                    due_at,
                    Silence.REJECT if is_lender else Silence.APPROVE,
                )
            ]
        ],
    )


def _decided(direction: LoanDirection, status: Status, now: datetime) -> None:
    named = direction.allocation
    if status == Status.APPROVED and named.deposit_account:
        check_directed(named.account, named.deposit_account)
    direction.status = (
        RequestStatus.EFFECTIVE if status == Status.APPROVED else RequestStatus(status.value)
    )
    direction.save(update_fields=["status"])
    work = UnitOfWork(now)
    for part in work.lock(Allocation.objects.filter(pk=direction.allocation_id, live=True)):
        work.publish(f"loan_direction.{direction.status}", part)
        account = work.account(part)
        if status != Status.APPROVED and account.participant.has_role(Role.AC):
            work.move(
                part,
                account,
                carteira=part.carteira,
                deposit_account_id=None,
                master_id=part.master_id,
                came_from_id=part.came_from_id,
            )
        elif status != Status.APPROVED:
            work.move(part, work.directory.error_account(part.participant_id))
    work.flush()


CUSTODY = Procedure("loan_direction", LoanDirection, _decided, ALC_22)
