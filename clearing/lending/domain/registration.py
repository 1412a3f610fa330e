"""A pre-contract becomes a contract, and its assets are delivered gross."""

from datetime import datetime

from clearing.custody.domain import ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, limits, lots, offer_locks, parties, repo_cash
from clearing.lending.models import LoanDeal, LoanSide
from clearing.lending.rules import deals as rules
from clearing.positions.models import ChangeCause
from clearing.registry.models import AccountType


def open_loan(deal: LoanDeal, now: datetime) -> None:
    borrower = parties.end_of(deal.borrower)
    ledger.check_deposit_account(borrower.deposit_account)
    deal.numbered = deal.delivered = True
    deal.save(update_fields=["numbered", "delivered"])
    short_before = limits.shortfall(now, borrower.account)
    loan = contracts.draft(deal, parties.end_of(deal.lender), borrower, deal.quantity)
    loan.save()
    contracts.change_legs(now, ChangeCause.TRADE, {loan.pk: loan.quantity})
    limits.check_concentration(deal, rules.LND_32)

    if loan.is_repo:
        repo_cash.pay_seller(loan, now)
    is_covered = borrower.carteira == Carteira.LENDING_COVER or (
        not loan.is_repo and limits.shortfall(now, borrower.account) > short_before
    )
    offer_locks.deliver(
        now,
        deal,
        Place(
            borrower.deposit_account, Carteira.LENDING_COVER if is_covered else borrower.carteira
        ),
    )
    if is_covered:
        contracts.lock_cover(loan, loan.quantity)
    if borrower.account.type == AccountType.INTERMEDIATION:
        contracts.change_end(loan, LoanSide.BORROW, carteira=Carteira.FREE)
    lots.lend(loan)
    contracts.publish(now, "opened", [loan.pk])
