"""A repo's opening cash, which moves gross between the two sides' deposited cash."""

from datetime import datetime

from clearing.custody.domain import deposited_cash
from clearing.custody.models import CashCause
from clearing.lending.models import Loan
from clearing.lending.rules import repos as rules
from marketops.i18n.messages import gettext as _
from marketops.money import decimal_text
from marketops.problems import Refused


def pay_seller(repo: Loan, now: datetime) -> None:
    """A refusal gives no balance, since the seller's participant reads it too."""
    if deposited_cash.free_in(repo.borrower_deposit_account) < repo.volume:
        detail = _("The buyer has less than %(volume)s of free deposited cash.")
        raise Refused(rules.REP_18, detail % {"volume": decimal_text(repo.volume)})
    _move(repo, now, CashCause.REPO, 1)


def refund_buyer(repo: Loan, now: datetime) -> None:
    if deposited_cash.free_in(repo.lender_deposit_account) < repo.volume:
        raise Refused(rules.REP_33, _("The seller no longer has the cash free."))
    _move(repo, now, CashCause.REPO_CANCELLED, -1)


def _move(repo: Loan, now: datetime, cause: CashCause, sign: int) -> None:
    sides = [repo.borrower_deposit_account, repo.lender_deposit_account]
    payer, payee = sides[::sign]
    deposited_cash.change(now, payer, -repo.volume, cause, repo.pk)
    deposited_cash.change(now, payee, repo.volume, cause, repo.pk)
