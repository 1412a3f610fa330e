"""Entering an offer."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction

from clearing.allocation.domain import instrument_status
from clearing.custody.domain import ledger
from clearing.lending.domain import (
    deals,
    eligibility,
    modalities,
    offer_book,
    offer_locks,
    offer_matching,
    parties,
    repo_rules,
    terms,
)
from clearing.lending.domain.modalities import Audience
from clearing.lending.models import LendingAccess, LoanOffer, LoanSide, OfferStatus, OfferType
from clearing.lending.rules import deals as deal_rules
from clearing.lending.rules import offers as rules
from clearing.lending.rules.repos import REP_25
from clearing.lending.services.offer_inputs import CUSTODY, OfferInput
from clearing.positions.domain.request_items import CARRIERS
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Account
from marketops.access.actors import Actor
from marketops.approvals import procedures
from marketops.approvals.models import Status
from marketops.approvals.procedures import Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import values_on, whole_number
from marketops.problems import Problem, Refused
from marketops.timekeeping import clock

SUMMARY = _("Offer to lend %(quantity)d %(asset)s from %(account)s")
REPO_SUMMARY = _("Offer of a repo in %(quantity)d %(asset)s from %(account)s")
OPTIONAL_TERMS = (
    *modalities.NEGOTIATED,
    *modalities.FLOATING,
    *("callable_on_tender", "callable_by_borrower", "differentiated", "anonymous"),
)
VALIDITY_DAYS = whole_number(
    "lending.validity_days", _("Most days that a loan offer is valid"), 34, least=1, most=365
)


def check_access(actor: Actor, modality: str, account: Account, right: str) -> None:
    actor.must_act_for(account.participant_id)
    if actor.confined_to:
        enabled = LendingAccess.objects.filter(
            connection=actor.confined_to, account=account, **{right: True}
        )
        if not modalities.PROFILES[modality].is_electronic or not enabled.exists():
            raise Refused(
                rules.LND_17,
                _(
                    "This connection is not enabled for that, in the electronic book of this "
                    "account."
                ),
                field="account",
            )


@operation(
    "loan_offer.enter", _("Enter an offer"), allowed=CARRIERS, input=OfferInput, order_entry=True
)
@repo_rules.cited
def offer_enter(
    *,
    actor: Actor,
    now: datetime,
    account: Account,
    authorised: bool,
    counter_account: Account | None = None,
    valid_until: date | None = None,
    **given: Any,
) -> LoanOffer:
    """A direct offer makes its deal at once, and a limit offer matches what it can."""
    own = {name: given.pop(name, None) for name in CUSTODY}
    other = {name: given.pop(f"counter_{name}", None) for name in CUSTODY}
    for each in filter(None, (account, counter_account)):
        check_access(actor, given["modality"], each, "may_enter")
    profile = modalities.PROFILES[given["modality"]]
    hours = profile.offer_hours
    profile.check_time(now, hours.entry, deal_rules.LND_34)
    ledger.hold()
    offer, side = _draft(now, account, counter_account, given), LoanSide(given["side"])
    eligibility.check_asset(offer.asset, profile, offer.rate)
    Headroom(actor.participant_id).take(offer.asset, offer.quantity)
    is_authorised = authorised and actor.is_house
    _check_not_ended(offer, now, offer.maturity if is_authorised else None)
    if not is_authorised:
        eligibility.check_not_suspended(offer.asset)
    if counter_account and side == LoanSide.BORROW:
        other["certified"] = own.pop("certified")
    offer.party = parties.make(offer, side, account, is_direct=offer.direct, **own)
    if offer.party.gives_up:
        profile.check_time(now, hours.give_up, REP_25 if offer.is_repo else deal_rules.LND_34)
    offer.expires_at = cut_offs.on(_last_day(offer, valid_until), hours.expiry)
    offer_locks.check_on_entry(offer, offer.party, offer.quantity)
    offer.save()

    if counter_account:
        deals.make_deal(
            actor,
            now,
            offer,
            parties.make(offer, side.other, counter_account, is_direct=True, **other),
            offer.quantity,
        )
    elif any(
        stages := parties.stages(
            [offer.party] if side == LoanSide.LEND else [], profile, hours.answers, now
        )
    ):
        summary = (REPO_SUMMARY if offer.is_repo else SUMMARY) % {
            "quantity": offer.quantity,
            "asset": offer.asset,
            "account": offer.party.deposit_account,
        }
        ACCEPTANCE.start(
            offer,
            actor=procedures.on_behalf(actor, account.participant),
            now=now,
            summary=summary,
            stages=stages,
        )
        offer_book.set_status(offer, OfferStatus.PENDING, now)
    else:
        _accept(offer, now)
    return offer


def _draft(
    now: datetime, account: Account, counter_account: Account | None, given: dict[str, Any]
) -> LoanOffer:
    profile, today = modalities.PROFILES[given["modality"]], clock.business_date(now)
    calendar = profile.calendar()
    for name in OPTIONAL_TERMS:
        # An electronic offer is always callable, and may say so.
        is_standard = given.get(name) in (None, name == "callable")
        if name not in profile.fields and not is_standard:
            raise Refused(
                rules.LND_10, _("An offer of this modality does not set this."), field=name
            )
    offer = LoanOffer(
        **{"callable": profile.is_electronic, **given, **terms.chosen_rate(given, rules.LND_10)},
        direct=bool(counter_account),
        open_quantity=given["quantity"],
        status=OfferStatus.PENDING,
        entered_at=now,
        ranked_at=now,
        sequence=offer_book.next_sequence(),
    )
    _check_audience(offer, account, counter_account)
    if offer.type == OfferType.LIMIT:
        if not profile.is_electronic or offer.side == LoanSide.LEND or offer.direct:
            raise Refused(
                rules.LND_23,
                _("Only an offer to borrow in the electronic book can be a limit offer."),
                field="type",
            )
        offer.matches_at = offer_book.next_opening(now)
    if profile.is_bond:
        eligibility.check_asset(offer.asset, profile, offer.rate)
        offer.maturity = calendar.on_or_after(offer.maturity or terms.last_day_in(offer.asset))
        terms.check_bond_terms(offer.asset, today, offer, offer.maturity)
        terms.reference_price(offer.asset, today)
    if not profile.is_electronic:
        if not offer.maturity:
            raise Refused(
                rules.LND_10, _("An offer of this modality needs its maturity."), field="maturity"
            )
        offer.maturity = calendar.on_or_after(offer.maturity)
        offer.grace_date = offer.grace_date or calendar.shift(today, 1)
        terms.check_dates(
            today, offer.grace_date, offer.maturity, rules.LND_10, is_bond=profile.is_bond
        )
    is_late = profile.offers_wait and now > cut_offs.on(today, profile.offers_wait)
    offer.trades_from = calendar.shift(today, 1) if is_late else today
    return offer


def _check_audience(offer: LoanOffer, account: Account, counter_account: Account | None) -> None:
    audience = (
        Audience.DIRECT
        if counter_account
        else Audience.PRIVATE
        if offer.counterparty
        else Audience.PUBLIC
    )
    if (offer.side, audience) not in modalities.of(offer).offers:
        if offer.is_repo:
            detail = _(
                "A repo is offered by its seller, who names the buyer's participant or account."
            )
            raise Refused(rules.LND_2, detail, field="counterparty")
        detail = _(
            "This modality has no %(audience)s offer to %(side)s. A counterparty makes an offer "
            "private, and the other side's account makes it direct."
        )
        raise Refused(
            rules.LND_2,
            detail
            % {
                "audience": modalities.AUDIENCES[audience],
                "side": LoanSide(offer.side).label.lower(),
            },
            field="counterparty",
        )
    if counter_account:
        if counter_account.participant != account.participant or offer.counterparty not in (
            None,
            account.participant,
        ):
            raise Refused(
                rules.LND_9,
                _("A direct offer's two accounts are at one participant."),
                field="counter_account",
            )
        offer.counterparty = account.participant
    elif offer.counterparty:
        eligibility.check_executor(
            offer.counterparty, LoanSide.BORROW, is_direct=False, is_bond=offer.asset.is_bond
        )


def _last_day(offer: LoanOffer, wanted: date | None) -> date:
    today = clock.business_date(offer.entered_at)
    latest = today + timedelta(days=values_on(today)[VALIDITY_DAYS])
    if not today <= (wanted or today) <= latest:
        raise Refused(
            rules.LND_11,
            _("An offer is valid from today until %(day)s at most.") % {"day": latest},
            field="valid_until",
        )
    return min(wanted or latest, offer.maturity - timedelta(days=1) if offer.maturity else latest)


def _accept(offer: LoanOffer, now: datetime) -> None:
    offer_locks.accept(now, offer.party, offer.asset, offer.quantity)
    if offer_book.lasts_a_day(offer):
        offer.expires_at = max(
            now, cut_offs.on(clock.business_date(offer.entered_at), modalities.EXPIRY)
        )
    offer_book.set_status(offer, OfferStatus.OPEN, now)
    offer_matching.match(now, offer.asset_id, offer.modality)


def _check_not_ended(offer: LoanOffer, now: datetime, authorised_until: date | None) -> None:
    instrument_status.check_new_contract(
        offer.asset, clock.business_date(now), rules.LND_22, authorised_until=authorised_until
    )


def _decided(offer: LoanOffer, status: Status, now: datetime) -> None:
    ledger.hold()
    offer.refresh_from_db()
    if status != Status.APPROVED:
        offer_book.close(
            offer,
            OfferStatus.CANCELLED,
            now,
            parties.rule_of_rejection(offer) if status == Status.REJECTED else None,
        )
        return
    try:
        with transaction.atomic():
            eligibility.check_asset(offer.asset, modalities.of(offer), offer.rate)
            _check_not_ended(offer, now, offer.maturity)
            eligibility.check_account(offer.party.account, offer.asset, LoanSide.LEND)
            offer.expires_at = max(now, offer.expires_at)
            _accept(offer, now)
    except Problem as problem:
        offer.refresh_from_db()
        offer_book.close(offer, OfferStatus.REJECTED, now, problem.rule, problem.detail)


ACCEPTANCE = Procedure(
    "loan_offer",
    LoanOffer,
    _decided,
    rules.LND_13,
    check_approval=lambda offer, steps: parties.check_custody(steps, offer.party, lent=offer),
    late_rules=parties.LATE_RULES,
    cite=repo_rules.cite,
)
