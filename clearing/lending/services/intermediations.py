"""A PNP's upkeep of its intermediations: linking, substituting and picking legs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from django_stubs_ext import StrOrPromise
from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.custody.domain.ledger import Place
from clearing.custody.models.carteiras import Carteira
from clearing.lending.domain import contracts, eligibility, intermediation, renewals, returns
from clearing.lending.models import Intermediation, LegPick, Loan, LoanSide, Modality, RequestStatus
from clearing.lending.rules import intermediation as rules
from clearing.lending.services.returns import return_date
from clearing.positions.domain import cover
from clearing.registry.models import Account, AccountType
from marketops.access.actors import Actor, supervisors_or
from marketops.access.models import Role
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Input, Names, Quantity, Reference, rows_of
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.problems import Forbidden, Refused
from marketops.records import feed
from marketops.rules import Rule
from marketops.timekeeping import calendars, clock

BROKERS = supervisors_or(Role.PNP)
LEGS_MAX = 500


def _start(actor: Actor, now: datetime, account: Account) -> None:
    actor.must_act_for(account.participant_id)
    cut_offs.check(now, renewals.AUTOMATIC_AFTER, rules.LND_84)
    ledger.hold()


def _fresh(loans: Iterable[Loan]) -> list[Loan]:
    return list(Loan.objects.filter(pk__in=[loan.pk for loan in loans]).order_by("pk"))


def _total(loans: Iterable[Loan]) -> int:
    return sum(loan.quantity for loan in loans)


def _refuse(rule: Rule, detail: StrOrPromise, loan: Loan) -> Refused:
    return Refused(rule, detail % {"id": loan.pk}, field="loans")


def _check_joins(loan: Loan, account: Account, rule: Rule) -> None:
    if loan.modality != Modality.REGISTERED or account not in (
        loan.lender_account,
        loan.borrower_account,
    ):
        raise _refuse(rule, _("Loan %(id)d is not a registered loan of this account."), loan)
    if loan.intermediation_id or not contracts.is_at_rest(loan):
        raise _refuse(
            rule, _("Loan %(id)d has ended, is linked already, or has a request under way."), loan
        )
    if not loan.callable or loan.lender_carteira == Carteira.COLLATERAL:
        raise _refuse(rule, _("Loan %(id)d is not callable, or uses 2390-6."), loan)
    own = loan.end(LoanSide.BORROW if loan.borrower_account == account else LoanSide.LEND)
    if own.deposit_account != account:
        raise _refuse(
            rules.LND_76, _("The PNP does not keep its side of loan %(id)d itself."), loan
        )
    if loan.borrower_account == account:
        eligibility.check_inner_lender(
            account.participant, loan.lender_account, loan.lender_deposit_account
        )


def _check_alike(loans: Sequence[Loan], names: Iterable[str], rule: Rule) -> None:
    """Earliest possible grace dates count as equal: the day after the start, or before."""
    calendar = calendars.exchange()
    for name in names:
        if len({getattr(loan, name) for loan in loans}) > 1:
            raise Refused(
                rule, _("These loans differ in: %(name)s.") % {"name": name}, field="loans"
            )
    for loan in loans:
        if loan.grace_date > calendar.shift(loan.start_date, 1):
            raise _refuse(rule, _("Loan %(id)d has more than the minimum grace."), loan)


class LinkingInput(Input):
    house_only = ("waived",)

    account = Reference(Account, label=_("intermediation account"))
    loans = Names(Loan, allow_empty=False, max_length=LEGS_MAX, label=_("inner and outer legs"))
    waived = serializers.BooleanField(
        default=False,
        label=_("start dates and rates may differ"),
        help_text=_("After an operational error."),
    )


@operation("intermediation.link", _("Link legs"), allowed=BROKERS, input=LinkingInput)
def intermediation_link(
    *, actor: Actor, now: datetime, account: Account, loans: list[Loan], waived: bool
) -> Intermediation:
    """For registered loans. Those of the D+1 book are linked by the house."""
    _start(actor, now, account)
    if waived and not actor.is_house:
        raise Forbidden(_("Only the house waives this."), field="waived")
    if account.type != AccountType.INTERMEDIATION:
        raise Refused(
            rules.LND_78,
            _("%(account)s is not an intermediation account.") % {"account": account},
            field="account",
        )
    legs = _fresh(loans)
    for leg in legs:
        _check_joins(leg, account, rules.LND_78)
    _check_alike(
        legs, ("asset", "maturity", *(() if waived else ("rate", "start_date"))), rules.LND_78
    )
    inner, outer = (
        [leg for leg in legs if leg.end(side).account == account]
        for side in (LoanSide.BORROW, LoanSide.LEND)
    )
    if _total(inner) != _total(outer):
        raise Refused(
            rules.LND_78,
            _("The inner legs add up to %(inner)d, and the outer ones to %(outer)d.")
            % {"inner": _total(inner), "outer": _total(outer)},
            field="loans",
        )
    for leg in inner:
        if contracts.leg_of(leg, LoanSide.BORROW).covered_quantity:
            raise _refuse(rules.LND_78, _("Loan %(id)d has a covered quantity."), leg)
    for leg in outer:
        contracts.change_end(leg, LoanSide.LEND, carteira=Carteira.FREE)
    return intermediation.link(now, account, legs)


class SubstitutionInput(Input):
    replaced = Names(Loan, allow_empty=False, max_length=LEGS_MAX, label=_("inner legs that leave"))
    loans = Names(Loan, allow_empty=False, max_length=LEGS_MAX, label=_("new inner legs"))


@operation(
    "intermediation.substitute",
    _("Substitute lenders"),
    allowed=BROKERS,
    input=SubstitutionInput,
    target="intermediation",
)
def intermediation_substitute(
    *,
    actor: Actor,
    now: datetime,
    intermediation: Intermediation,
    replaced: list[Loan],
    loans: list[Loan],
) -> Intermediation:
    """The new legs' assets return the replaced ones on the next business day."""
    account, old, new = intermediation.account, _fresh(replaced), _fresh(loans)
    _start(actor, now, account)
    for leg in old:
        if (
            leg.intermediation != intermediation
            or not leg.is_inner_leg
            or not contracts.is_at_rest(leg)
        ):
            raise _refuse(
                rules.LND_80,
                _("Loan %(id)d is not an inner leg here, or has a request under way."),
                leg,
            )
    for leg in new:
        _check_joins(leg, account, rules.LND_80)
        if leg.borrower_account != account:
            raise _refuse(rules.LND_80, _("Loan %(id)d is not an inner leg."), leg)
    _check_alike([*old, *new], ("asset", "maturity"), rules.LND_80)
    if _total(old) != _total(new):
        raise Refused(
            rules.LND_80,
            _("The replaced legs add up to %(old)d, and the new ones to %(new)d.")
            % {"old": _total(old), "new": _total(new)},
            field="loans",
        )

    for leg in new:
        position = contracts.leg_of(leg, LoanSide.BORROW)
        if covered := position.covered_quantity:
            cover.unlock({position.pk: covered})
            ledger.move(
                now,
                leg.asset,
                covered,
                Place(account, Carteira.LENDING_COVER),
                Place(account, Carteira.FREE),
            )
    for leg in old:
        returns.make_automatic(
            now, leg, LoanSide.BORROW, leg.quantity, return_date(leg, clock.business_date(now))
        )
    Loan.objects.filter(pk__in=[leg.pk for leg in old]).update(intermediation=None)
    # A registered leg that replaces an electronic one renews with the others.
    Loan.objects.filter(pk__in=[leg.pk for leg in new]).update(
        intermediation=intermediation, renews_automatically=old[0].renews_automatically
    )
    feed.publish(
        now,
        "intermediation.substituted",
        account.participant_id,
        {
            "id": intermediation.pk,
            "replaced": [leg.pk for leg in old],
            "loans": [leg.pk for leg in new],
        },
    )
    return intermediation


class LegInput(Input):
    loan = Reference(Loan)
    quantity = Quantity()


class PickInput(Input):
    legs = rows_of(LegInput, _("inner legs"), most=LEGS_MAX)


@operation(
    "leg_pick.pick",
    _("Pick the legs"),
    allowed=BROKERS,
    input=PickInput,
    target="pick",
    offered=lambda pick, actor: pick.status == RequestStatus.PENDING,
)
def leg_pick(*, actor: Actor, now: datetime, pick: LegPick, legs: list[dict[str, Any]]) -> LegPick:
    actor.must_act_for(pick.intermediation.account.participant_id)
    cut_offs.check_limit(now, pick.due_at, rules.LND_84)
    cause = intermediation.cause_of(pick)
    rule = rules.LND_82 if pick.renewal_id else rules.LND_83
    if pick.status != RequestStatus.PENDING:
        raise Refused(rule, _("These legs were picked already, or are no longer needed."))
    free, chosen = dict(intermediation.candidates(cause)), Counter[Loan]()
    for each in legs:
        chosen[each["loan"]] += each["quantity"]
    for leg, quantity in chosen.items():
        if quantity > free.get(leg, 0):
            raise Refused(
                rule,
                _("Loan %(id)d is not an inner leg with %(quantity)d free.")
                % {"id": leg.pk, "quantity": quantity},
                field="legs",
            )
        intermediation.check_leg(leg)
    if chosen.total() != pick.quantity:
        raise Refused(
            rule,
            _("The legs must add up to %(quantity)d.") % {"quantity": pick.quantity},
            field="legs",
        )
    intermediation.carry_out(cause, list(chosen.items()), now)
    intermediation.close(pick, now)
    return pick
