"""How a loan's two positions are margined, covered and transferred."""

from datetime import datetime

from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import commissions, contracts, eligibility, renewals
from clearing.lending.models import Loan, LoanChange, LoanSide, RequestStatus
from clearing.positions.domain.kinds import Kind, Move, latest_price
from clearing.positions.domain.request_items import check_holders_deposit_account
from clearing.positions.models import Position, Transfer
from clearing.positions.rules.coverage import POS_61
from clearing.positions.rules.positions import POS_8
from clearing.positions.rules.transfers import POS_24, POS_25, POS_32, POS_33, POS_34
from clearing.registry.domain import selic_links
from clearing.registry.domain.directory import Directory
from clearing.registry.models import Account, AccountType
from marketops.access.models import Participant, Role
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.problems import Refused
from marketops.timekeeping import clock


def _loan_and_side(position: Position) -> tuple[Loan, LoanSide]:
    return Loan.objects.get(
        pk=position.contract
    ), LoanSide.LEND if position.leg > 0 else LoanSide.BORROW


class LoanLeg(Kind):
    # Each side of a repo holds what the other gave, so only a move in the price is at risk.
    exposure = f"""(
        SELECT CASE WHEN instrument.kind = 'government_bond' AND EXISTS (
                        SELECT FROM lending_loan WHERE id = position.contract AND modality = 'repo')
                    THEN (abs(position.quantity) - position.covered_quantity)
                         * greatest(position.leg * (position.price - latest), 0)
                    ELSE (greatest(-position.quantity, 0) - position.covered_quantity) * latest END
        FROM coalesce({latest_price("instrument.id")}, position.price) latest)
    """
    next_result = """(
        SELECT sum(CASE leg WHEN 1 THEN remuneration - tax
                            ELSE -remuneration - trading_fee - post_trading_fee END
                   + leg * (renewed_volume - repurchase_value))
        FROM lending_loanpayment payment
        WHERE loan_id = position.contract AND payment.settlement_date > %(today)s
          AND cause <> 'transfer')
    """
    cover_carteira = Carteira.LENDING_COVER

    def usual_deposit_account(self, position: Position) -> Account | None:
        return position.deposit_account

    def check_cover(self, position: Position, deposit_account: Account) -> None:
        super().check_cover(position, deposit_account)
        if deposit_account != position.deposit_account:
            raise Refused(
                POS_61,
                _("A loan is covered in its own deposit account, %(account)s.")
                % {"account": position.deposit_account},
                field="deposit_account",
            )
        self._check_numbered(position)

    def claimed(self, position: Position) -> int:
        return int(
            sql.value(
                f"SELECT {contracts.CLAIMED} FROM lending_loan loan WHERE id = %s",
                [position.contract],
            )
        )

    def check_transfer(self, position: Position, quantity: int, now: datetime) -> datetime | None:
        (loan, _side), today = _loan_and_side(position), clock.business_date(now)
        self._check_numbered(position)
        if loan.maturity <= today:
            raise Refused(
                POS_25,
                _("%(position)s has reached its maturity.") % {"position": position},
                field="items",
            )
        if (
            loan.intermediation_id
            or LoanChange.objects.filter(loan=loan, status=RequestStatus.PENDING).exists()
        ):
            raise Refused(
                POS_24,
                _("Loan %(id)d is in an intermediation, or is being changed.") % {"id": loan.pk},
                field="items",
            )
        if loan.renews_automatically and loan.renew_by <= today:
            return cut_offs.on(today, renewals.AUTOMATIC_AFTER)
        return None

    def _check_numbered(self, position: Position) -> None:
        if position.contract_number is None:
            raise Refused(
                POS_8,
                _(
                    "This loan has no contract number until its allocation closes. Allocate it "
                    "instead."
                ),
                field="items",
            )

    def check_options(self, transfer: Transfer, position: Position) -> None:
        loan, side = _loan_and_side(position)
        if transfer.passes_execution and (loan.end(side).executor != transfer.account.participant):
            raise Refused(
                POS_32,
                _("The origin is not the executor of loan %(id)d.") % {"id": loan.pk},
                field="passes_execution",
            )

    def check_destination(self, position: Position, change: int, account: Account) -> None:
        loan, side = _loan_and_side(position)
        if account == loan.end(side.other).account or account.type == AccountType.INTERMEDIATION:
            raise Refused(
                POS_24,
                _("%(account)s is the loan's other side, or an intermediation account.")
                % {"account": account},
                field="account",
            )
        eligibility.check_account(account, loan.asset, side)

    def keeps_cover(self, move: Move) -> bool:
        return (
            move.account.holder == move.position.account.holder
            and _deposit_account(move) == move.position.deposit_account
        )

    def moved(self, move: Move, arrived: Position) -> None:
        (loan, side), transfer = _loan_and_side(arrived), move.item.transfer
        old, deposit_account = loan.end(side), _deposit_account(move)
        today = clock.business_date(clock.now())
        if loan.asset.is_bond:
            selic_links.check(deposit_account, POS_34)
        if move.is_undoing:
            executor = Participant.objects.get(pk=move.item.before["executor"])
        else:
            executor = move.account.participant if transfer.passes_execution else old.executor
            move.item.before = {
                "deposit_account": old.deposit_account.pk,
                "executor": old.executor.pk,
                **commissions.hand_over(loan, side, move.account, today),
            }
        contracts.change_end(
            loan, side, account=move.account, deposit_account=deposit_account, executor=executor
        )
        if move.is_undoing:
            commissions.take_back(loan, side, move.item.before, today)


def _deposit_account(move: Move) -> Account:
    account, position = move.account, move.position
    if move.is_undoing:
        return Account.objects.get(pk=move.item.before["deposit_account"])
    if named := move.item.transfer.deposit_account:
        check_holders_deposit_account(account, named, POS_32)
        return named
    # The assets leave with a whole account, so the loan must be returned where they go.
    if move.item.transfer.moves_holdings and position.deposit_account == position.account:
        return account
    if account.holder == position.account.holder:
        return position.deposit_account or account
    if account.participant.has_role(Role.AC):
        return account
    if linked := Directory().custodian_of(account):
        return linked
    raise Refused(
        POS_33,
        _("%(account)s is no deposit account, and has no custodian link.") % {"account": account},
        field="account",
    )
