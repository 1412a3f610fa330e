"""The risk check, applied to loans."""

from datetime import datetime
from decimal import Decimal

from clearing.lending.domain import contracts
from clearing.lending.models import Loan, LoanDeal, LoanSide
from clearing.positions.domain import risk
from clearing.positions.models import PositionKind
from clearing.registry.models import Account, Instrument
from marketops.db.columns import ZERO
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused
from marketops.rules import Rule


class Concentration(Refused):
    def __init__(self, rule: Rule, asset: Instrument, sides: set[LoanSide]) -> None:
        super().__init__(
            rule,
            _("Risk check: one holder would pass its limit of loans in %(asset)s.")
            % {"asset": asset},
        )
        self.sides = sides


def check_concentration(deal: LoanDeal, rule: Rule) -> None:
    """Call it once the deal's positions are entered."""
    accounts = {side: deal.party(side).account for side in LoanSide}
    found = [
        each
        for each in risk.excesses(accounts.values())
        if (each.kind, each.symbol) == (PositionKind.LOAN, deal.asset.symbol)
    ]
    sides = {
        side
        for side, account in accounts.items()
        for each in found
        if each.side == side.leg and account.pk in each.accounts
    }
    if sides:
        raise Concentration(rule, deal.asset, sides)


def shortfall(now: datetime, account: Account) -> Decimal:
    return risk.margin_of(now, account).shortfall if risk.is_in_use() else ZERO


def check_margin(now: datetime, loan: Loan, rule: Rule) -> None:
    """An uncovered loan gets no new terms while its borrower is short of collateral."""
    if contracts.leg_of(loan, LoanSide.BORROW).uncovered and shortfall(now, loan.borrower_account):
        raise Refused(rule, _("Risk check: the borrower's collateral does not cover its margin."))
    if loan.is_repo and shortfall(now, loan.lender_account):
        raise Refused(rule, _("Risk check: the seller's collateral does not cover its margin."))
