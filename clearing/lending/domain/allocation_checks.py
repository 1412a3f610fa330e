"""What lending adds to the rules of allocation."""

from typing import Any

from clearing.allocation.domain.allocations import Portion
from clearing.allocation.models import Allocation
from clearing.allocation.rules.deadlines import ALC_41
from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, electronic_trades, eligibility, modalities
from clearing.lending.domain.modalities import OWN_ERRORS
from clearing.lending.models import LoanDeal, LoanStatus
from clearing.lending.rules import deals as rules
from clearing.registry.domain.directory import Directory
from clearing.registry.models import TRANSITORY_TYPES, AccountType, LinkType
from marketops.i18n.messages import gettext_lazy as _
from marketops.problems import Refused


def _deal_of(part: Allocation) -> LoanDeal:
    return LoanDeal.objects.get(trade=part.trade_id)


def check_at_rest(part: Allocation, **signal: Any) -> None:
    ledger.hold()
    deal = _deal_of(part)
    if deal.numbered or not all(
        map(contracts.is_at_rest, deal.loans.filter(status=LoanStatus.OPEN))
    ):
        raise Refused(
            ALC_41,
            _("This loan has its contract number, or is being settled, and can no longer move."),
        )


def check_not_final(part: Allocation, **signal: Any) -> None:
    party = _deal_of(part).party(electronic_trades.side_of(part))
    is_in_cover = party.carteira == Carteira.LENDING_COVER and part.account_id == party.account_id
    if party.certified or is_in_cover or party.account.type == AccountType.INTERMEDIATION:
        raise Refused(
            rules.ALC_36,
            _(
                "This side of the loan is certified, covered or in an intermediation account. It "
                "stays as it is."
            ),
        )


def check_share(part: Allocation, share: Portion, directory: Directory, **signal: Any) -> None:
    deal, side = _deal_of(part), electronic_trades.side_of(part)
    if directory[part.account_id].type not in TRANSITORY_TYPES:
        check_not_final(part)
    eligibility.check_carteira(share.carteira, side)
    if share.account.type in OWN_ERRORS:
        return
    final = directory.linked(share.account, LinkType.GIVE_UP) or share.account
    for account in {share.account, final}:
        eligibility.check_type(account, modalities.of(deal), side, certified=False)
        eligibility.check_account(account, deal.asset, side)
    if deal.outer_id:
        deposit_account = share.deposit_account or directory.custodian_of(final) or final
        eligibility.check_inner_lender(deal.borrower.executor, final, deposit_account, rules.ALC_20)
        if share.carteira == Carteira.COLLATERAL:
            raise Refused(
                rules.ALC_20, _("An intermediation does not use 2390-6."), field="carteira"
            )
