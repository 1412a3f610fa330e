"""Deals: from an offer that is taken or matched, to the loan."""

from copy import copy
from datetime import date, datetime

from django.db import transaction

from clearing.custody.domain import ledger
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import (
    contracts,
    electronic_trades,
    eligibility,
    limits,
    modalities,
    offer_book,
    offer_locks,
    parties,
    registration,
    repo_rules,
    terms,
)
from clearing.lending.models import (
    DealStatus,
    LoanDeal,
    LoanOffer,
    LoanParty,
    LoanSide,
    OfferStatus,
)
from clearing.lending.rules import deals as rules
from clearing.lending.rules import intermediation as intermediation_rules
from clearing.lending.rules import offers as offer_rules
from clearing.lending.rules.repos import REP_18, REP_25
from clearing.registry.models import TRANSITORY_TYPES, Account, AccountType
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.problems import Problem, Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

SUMMARY = _("Loan of %(quantity)d %(asset)s at %(rate)s until %(maturity)s")
REPO_SUMMARY = _("Repo of %(quantity)d %(asset)s at %(rate)s until %(maturity)s")


def make_deal(
    actor: Actor,
    now: datetime,
    offer: LoanOffer,
    taker: LoanParty,
    quantity: int,
    matched: LoanOffer | None = None,
) -> LoanDeal:
    """It takes effect at once, unless a carrying participant, a custodian or the house is asked."""
    profile, today = modalities.of(offer), clock.business_date(now)
    deal = draft(today, offer, taker, quantity, matched)
    _check_time(deal, now)
    _check_parties(deal)
    offer_locks.check_on_entry(deal, deal.lender, quantity)
    book(deal, now)

    stages = parties.stages([deal.lender, deal.borrower], profile, profile.grid, now)
    if offer.differentiated:
        stages.append(
            [Party(None, "house", cut_offs.on(today, profile.grid.custodian), Silence.REJECT)]
        )
    if any(stages):
        summary = (REPO_SUMMARY if deal.is_repo else SUMMARY) % {
            "quantity": quantity,
            "asset": deal.asset,
            "rate": deal.rate_in_words,
            "maturity": deal.maturity,
        }
        ANSWERS.start(
            deal,
            actor=procedures.on_behalf(actor, taker.executor),
            now=now,
            summary=summary,
            stages=stages,
        )
        _publish(deal, now)
    elif (problem := _try_to_open(deal, now)) and (problem.rule != rules.LND_32):
        raise problem
    return deal


def draft(
    today: date, offer: LoanOffer, taker: LoanParty, quantity: int, matched: LoanOffer | None = None
) -> LoanDeal:
    grace_date, maturity = terms.standard_dates(today, calendars.exchange())
    return LoanDeal(
        offer=offer,
        matched_offer=matched,
        quantity=quantity,
        date=today,
        grace_date=offer.grace_date or grace_date,
        maturity=offer.maturity or maturity,
        reference_price=terms.reference_price(offer.asset, today),
        **{LoanSide(each.side).role: _for_one_deal(each) for each in (offer.party, taker)},
        **{name: getattr(offer, name) for name in (*contracts.AGREED, "direct")},
    )


def book(deal: LoanDeal, now: datetime) -> None:
    """Store it, and take its quantity out of its offers."""
    deal.save()
    for each in filter(None, (deal.offer, deal.matched_offer)):
        each.open_quantity -= deal.quantity
        offer_book.set_status(
            each, OfferStatus.OPEN if each.open_quantity else OfferStatus.FILLED, now, "taken"
        )


def _for_one_deal(party: LoanParty) -> LoanParty:
    """A borrower's carrying participant and custodian answer each deal anew."""
    if party.side == LoanSide.BORROW and party.accepted:
        party = copy(party)
        party.pk, party.accepted = None, False
        party.save()
    return party


def _check_time(deal: LoanDeal, now: datetime) -> None:
    profile = modalities.of(deal)
    grid = profile.grid
    for offer in filter(None, (deal.offer, deal.matched_offer)):
        if deal.date < offer.trades_from:
            raise Refused(
                rules.LND_40, _("This offer trades from %(day)s.") % {"day": offer.trades_from}
            )
        cut_offs.check_limit(now, offer.expires_at, offer_rules.LND_11)
    profile.check_time(now, grid.deal, rules.LND_36)
    if any(
        each.gives_up and not (each.certified and each.accepted)
        for each in (deal.lender, deal.borrower)
    ):
        profile.check_time(now, grid.give_up, REP_25 if deal.is_repo else rules.LND_36)
    if deal.lender.directed and not deal.lender.accepted:
        profile.check_time(now, grid.direction, rules.LND_36)


def _check_parties(deal: LoanDeal) -> None:
    lender, borrower = deal.lender, deal.borrower
    eligibility.check_asset(deal.asset, modalities.of(deal), deal.rate)
    if is_bond := deal.asset.is_bond:
        terms.check_bond_terms(deal.asset, deal.date, deal, deal.maturity)
    if lender.account == borrower.account and lender.account.type not in TRANSITORY_TYPES:
        raise Refused(offer_rules.LND_9, _("An account does not lend to itself."), field="account")
    for side in LoanSide:
        party = deal.party(side)
        try:
            eligibility.check_executor(party.executor, side, is_direct=deal.direct, is_bond=is_bond)
            eligibility.check_account(party.account, deal.asset, side)
            parties.check_selic_link(deal, party.deposit_account)
        except Refused as refused:
            if deal.direct or side != deal.offer.side:
                raise
            # Whoever takes an offer learns nothing of the account behind it.
            raise Refused(
                refused.rule or offer_rules.LND_21, _("The offer's account cannot deal now.")
            ) from refused
    if borrower.account.type == AccountType.INTERMEDIATION:
        if not deal.direct:
            raise Refused(
                intermediation_rules.LND_76,
                _("An intermediation account borrows by a direct offer."),
                field="account",
            )
        eligibility.check_inner_lender(borrower.executor, lender.account, lender.deposit_account)


def _try_to_open(deal: LoanDeal, now: datetime) -> Problem | None:
    """Opens the loan, or cancels the deal if something prevents that."""
    try:
        with transaction.atomic():
            _check_parties(deal)
            offer_locks.accept(now, deal.lender, deal.asset, deal.quantity)
            _open(deal, now)
            if deal.trade and deal.lender.account.type == AccountType.INTERMEDIATION:
                _open(_inner_deal(deal), now)
    except Problem as problem:
        deal.refresh_from_db()
        is_takers = problem.rule == REP_18 or (
            isinstance(problem, limits.Concentration) and deal.offer.side not in problem.sides
        )
        cancel(deal, now, problem.rule or rules.LND_31, problem.detail, refills=is_takers)
        return problem
    return None


def _open(deal: LoanDeal, now: datetime) -> None:
    deal.status = DealStatus.EFFECTIVE
    deal.save()
    (electronic_trades.capture if modalities.of(deal).is_electronic else registration.open_loan)(
        deal, now
    )
    _publish(deal, now)


def _inner_deal(outer: LoanDeal) -> LoanDeal:
    own = outer.lender.account
    capture = Account.objects.get(participant=own.participant, type=AccountType.CAPTURE)
    inner = copy(outer)
    inner.pk, inner.trade, inner.approval, inner.matched_offer = None, None, None, None
    inner.outer, inner.direct = outer, True
    inner.lender, inner.borrower = (
        LoanParty.objects.create(
            side=side,
            executor=own.participant,
            named_account=account,
            account=account,
            deposit_account=account,
            carteira=Carteira.FREE,
            gives_up=False,
            certified=False,
        )
        for side, account in ((LoanSide.LEND, capture), (LoanSide.BORROW, own))
    )
    return inner


def cancel(
    deal: LoanDeal, now: datetime, rule: Rule, detail: str = "", *, refills: bool = False
) -> None:
    """Cancels a pre-contract.

    With `refills`, the offer gets its quantity back if its modality may.
    """
    offer = LoanOffer.objects.get(pk=deal.offer_id)
    is_standing = offer.status in (OfferStatus.OPEN, OfferStatus.FILLED) and now <= offer.expires_at
    if refills and is_standing and modalities.of(deal).refills_offers and not deal.direct:
        offer.open_quantity += deal.quantity
        offer_book.set_status(offer, OfferStatus.OPEN, now)
    else:
        offer_locks.give_back(now, deal.lender, deal.asset, deal.quantity)
        others = offer.deals.exclude(pk=deal.pk).exclude(status=DealStatus.CANCELLED)
        if offer.status == OfferStatus.FILLED and not others.exists():
            offer_book.close(offer, OfferStatus.CANCELLED, now, rule, detail)
    mark_cancelled(deal, now, rule, detail)


def mark_cancelled(deal: LoanDeal, now: datetime, rule: Rule, detail: str) -> None:
    deal.status, deal.detail = DealStatus.CANCELLED, detail
    deal.rule = repo_rules.cite(deal, rule).id
    deal.save(update_fields=["status", "rule", "detail"])
    _publish(deal, now)


def _decided(deal: LoanDeal, status: Status, now: datetime) -> None:
    ledger.hold()
    deal.refresh_from_db()
    if status == Status.APPROVED:
        _try_to_open(deal, now)
    else:
        rule = parties.rule_of_rejection(deal)
        cancel(deal, now, rule, refills=rule != rules.LND_30 and not deal.asset.is_bond)


def _publish(deal: LoanDeal, now: datetime) -> None:
    data = {
        "id": deal.pk,
        "asset": deal.asset.symbol,
        "quantity": deal.quantity,
        "rate": deal.rate,
        "rule": deal.rule,
    }
    feed.publish_to(
        now, f"loan_deal.{deal.status}", parties.readers(deal.lender, deal.borrower), data
    )


ANSWERS = Procedure(
    "loan_deal",
    LoanDeal,
    _decided,
    rules.LND_31,
    check_approval=lambda deal, steps: parties.check_custody(
        steps, deal.lender, deal.borrower, lent=deal
    ),
    late_rules=parties.LATE_RULES,
    cite=repo_rules.cite,
)
