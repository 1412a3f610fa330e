"""Renewal by request: its terms, its preview, and its chain of approvals."""

from collections.abc import Collection, Mapping
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple

from rest_framework import serializers

from clearing.custody.domain import ledger
from clearing.lending.domain import (
    compulsory,
    eligibility,
    floating,
    intermediation,
    limits,
    modalities,
    payments,
    renewals,
    repo_rules,
    requests,
    terms,
)
from clearing.lending.domain.charges import Charges
from clearing.lending.domain.requests import RequestInput
from clearing.lending.domain.terms import Rate
from clearing.lending.models import Loan, LoanRenewal, LoanSide, Origin, RequestStatus
from clearing.lending.rules import intermediation as intermediation_rules
from clearing.lending.rules import renewals as rules
from clearing.positions import hooks as positions_hooks
from clearing.positions.domain import vetoes
from clearing.positions.domain.request_items import CARRIERS
from marketops.access.actors import Actor
from marketops.access.models import Role
from marketops.approvals import procedures
from marketops.approvals.models import Silence, Status
from marketops.approvals.procedures import Party, Procedure
from marketops.i18n.messages import gettext_lazy as _
from marketops.inputs import Day, Input, Names, Quantity
from marketops.money import cut_to_cents
from marketops.operations import operation
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, time_of_day
from marketops.problems import Problem, Refused
from marketops.records import audit
from marketops.timekeeping import calendars, clock

REQUESTS_CLOSE = time_of_day("lending.renewals_close", _("Renewals are asked for until"), "14:00")
OWN_CARRYING = time_of_day(
    "lending.renewal_carrying",
    _("The requester's carrying participant answers a renewal by"),
    "14:30",
)
OTHER_EXECUTOR = time_of_day(
    "lending.renewal_executor", _("The opposite executor answers a renewal by"), "16:00"
)
OTHER_CARRYING = time_of_day(
    "lending.renewal_other_carrying",
    _("The opposite carrying participant answers a renewal by"),
    "16:30",
)
CUSTODIANS = time_of_day("lending.renewal_custodians", _("Custodians answer a renewal by"), "17:30")
MANY_MAX = 200
CALL_RIGHTS = ("callable", "callable_on_tender", "callable_by_borrower")


class RenewalInput(RequestInput):
    example = {"quantity": 100, "rate": "4.00"}
    seldom_used: ClassVar[Collection[str]] = (
        "side",
        "grace_date",
        "callable",
        "callable_on_tender",
        "callable_by_borrower",
        "index",
        "percentage",
    )

    quantity = Quantity(required=False, help_text=_("All that is free, if left out."))
    rate = Rate(required=False, help_text=_("The same, if left out."))
    index = terms.index_field()
    percentage = Rate(
        required=False, label=_("% of the index"), help_text=_("The same, if left out.")
    )
    maturity = Day(
        required=False,
        label=_("maturity"),
        help_text=_(
            "An electronic loan's is the standard one. Any other gets its term again, if left out."
        ),
    )
    grace_date = Day(required=False, label=_("grace date"))
    callable = serializers.BooleanField(required=False, label=_("callable by the lender"))
    callable_on_tender = serializers.BooleanField(
        required=False, label=_("callable on a tender offer")
    )
    callable_by_borrower = serializers.BooleanField(
        required=False, label=_("callable by a repo's buyer")
    )


def _propose(
    actor: Actor,
    now: datetime,
    loan: Loan,
    side: str | None = None,
    quantity: int | None = None,
    **wanted: Any,
) -> LoanRenewal:
    """The request, checked and not saved."""
    profile = modalities.of(loan)
    today = clock.business_date(profile.check_time(now, REQUESTS_CLOSE, rules.LND_56))
    loan = requests.open_loan(loan, rules.LND_56)
    asker = requests.own_side(actor, side, lambda each: loan.end(each).executor)
    if asker is None or not (profile.is_bond or loan.end(asker).executor.has_role(Role.PNP)):
        detail = (
            _("Only the participant that executed a side of contract %(id)d asks to renew it.")
            if profile.is_bond
            else _("Only the PNP that executed a side of loan %(id)d asks to renew it.")
        )
        raise Refused(rules.LND_55, detail % {"id": loan.pk}, field="loan")
    if not compulsory.may_renew(loan):
        raise Refused(rules.LND_57, _("A PL's compulsory loan is not renewed."), field="loan")
    if loan.is_inner_leg:
        raise Refused(
            intermediation_rules.LND_82, _("An inner leg renews with its outer one."), field="loan"
        )
    if not loan.grace_date <= today <= loan.renew_by:
        detail = _("Contract %(id)d can be renewed from %(first)s to %(last)s.")
        raise Refused(
            rules.LND_56,
            detail % {"id": loan.pk, "first": loan.grace_date, "last": loan.renew_by},
            field="loan",
        )
    request = LoanRenewal(
        loan=loan,
        side=asker,
        date=today,
        quantity=requests.take_quantity(loan, quantity, rules.LND_58),
        **_terms(loan, today, wanted),
    )
    _check_fit(request)
    return request


def _terms(loan: Loan, today: date, wanted: Mapping[str, Any]) -> dict[str, Any]:
    profile = modalities.of(loan)
    calendar = profile.calendar()
    grace_date, maturity = terms.standard_dates(today, calendar)
    if not profile.is_electronic:
        maturity = min(
            loan.maturity + (loan.maturity - loan.start_date),
            terms.last_day_in(loan.asset)
            if profile.is_bond
            else today + terms.TERM_MAX - timedelta(days=7),
        )
    usual = {
        "grace_date": grace_date,
        "maturity": maturity,
        **{name: getattr(loan, name) for name in (*modalities.FLOATING, *CALL_RIGHTS)},
    }
    for name, value in wanted.items():
        if name in modalities.FLOATING and name not in profile.fields:
            raise Refused(rules.LND_58, _("Only a contract in a federal bond floats."), field=name)
        if name not in ("rate", *profile.fields) and value != usual[name]:
            raise Refused(
                rules.LND_58,
                _("This is not negotiated in the loan's modality. It will be %(value)s.")
                % {"value": usual[name]},
                field=name,
            )
    agreed = {**usual, **wanted, **terms.chosen_rate(wanted, rules.LND_58, loan)}
    agreed["maturity"] = calendar.on_or_after(agreed["maturity"])
    # A bond's contract may be at its latest maturity already.
    if agreed["maturity"] < loan.maturity + timedelta(days=not profile.is_bond):
        raise Refused(
            rules.LND_58,
            _("The new maturity, %(new)s, must be later than %(old)s.")
            % {"new": agreed["maturity"], "old": loan.maturity},
            field="maturity",
        )
    terms.check_dates(
        today, agreed["grace_date"], agreed["maturity"], rules.LND_58, is_bond=profile.is_bond
    )
    return agreed


def _check_fit(request: LoanRenewal) -> None:
    loan = request.loan
    vetoes.ask(
        positions_hooks.Request.LOAN_RENEWAL,
        loan.asset_id,
        request.date,
        contract=loan.pk,
        settles=request.maturity,
    )
    if loan.asset.is_bond:
        terms.check_bond_terms(loan.asset, request.date, request, request.maturity)
        floating.check_known(loan.index, loan.start_date, request.date)
    intermediation.check_leg(loan)
    eligibility.check_callable(loan.lender_carteira, request.callable)
    if loan.intermediation_id and not request.callable:
        raise Refused(
            intermediation_rules.LND_78,
            _("An intermediation's legs stay callable."),
            field="callable",
        )


def _stages(request: LoanRenewal) -> list[list[Party]]:
    loan, side = request.loan, LoanSide(request.side)

    def at(limit: Parameter[time]) -> datetime:
        return cut_offs.on(request.date, limit)

    def carrying(of: LoanSide, role: str, limit: Parameter[time]) -> list[Party]:
        is_given_up = loan.holder(of) != loan.end(of).executor
        return [Party(loan.holder(of), role, at(limit), Silence.APPROVE)] if is_given_up else []

    return [
        carrying(side, "carrying", OWN_CARRYING),
        [
            Party(
                loan.end(side.other).executor,
                "opposite_executor",
                at(OTHER_EXECUTOR),
                Silence.REJECT,
            )
        ],
        carrying(side.other, "opposite_carrying", OTHER_CARRYING),
        [party for each in LoanSide for party in requests.custodian(loan, each, at(CUSTODIANS))],
    ]


class Preview(NamedTuple):
    request: LoanRenewal
    reference_price: Decimal
    payment_date: date
    accrued: Charges
    remaining_quantity: int
    approvals: list[Party]

    @property
    def seller_pays(self) -> Decimal | None:
        """A repo's old value less its new volume. If that is negative, the buyer pays it."""
        if not self.request.loan.is_repo:
            return None
        volume = cut_to_cents(self.request.quantity * Fraction(self.reference_price))
        return self.accrued.repurchase_value - volume


@repo_rules.cited
def preview(actor: Actor, now: datetime, **asked: Any) -> Preview:
    """What the request would lead to if all approved it today. It refuses as the request would."""
    request = _propose(actor, now, **asked)
    loan, today = request.loan, request.date
    return Preview(
        request,
        terms.averages([loan.asset_id], today).get(loan.asset_id) or loan.reference_price,
        calendars.exchange().shift(today, 1),
        payments.accrued(loan, request.quantity, today),
        loan.quantity - request.quantity,
        [party for stage in _stages(request) for party in stage],
    )


@operation("loan_renewal.request", _("Ask to renew"), allowed=CARRIERS, input=RenewalInput)
@repo_rules.cited
def renewal_request(*, actor: Actor, now: datetime, **asked: Any) -> LoanRenewal:
    """It holds its quantity while it waits. `loan-renewals/preview/` takes the same fields."""
    ledger.hold()
    request = _propose(actor, now, **asked)
    request.save()
    loan = request.loan
    summary = _(
        "Renew %(quantity)d %(asset)s of contract %(id)d at %(rate)s until %(maturity)s"
    ) % {
        "quantity": request.quantity,
        "asset": loan.asset,
        "id": loan.pk,
        "rate": request.rate_in_words,
        "maturity": request.maturity,
    }
    requests.set_status(request, RequestStatus.PENDING, now)
    CHAIN.start(
        request,
        actor=procedures.on_behalf(actor, loan.end(LoanSide(request.side)).executor),
        now=now,
        summary=summary,
        stages=_stages(request),
    )
    return request


class ManyRenewalsInput(Input):
    asked_of_house = ("side",)

    loans = Names(Loan, allow_empty=False, max_length=MANY_MAX, label=_("loans"))
    rate = Rate(required=False, help_text=_("Each keeps its own, if left out."))
    side = requests.side_field()


@operation(
    "loan_renewal.many", _("Ask to renew the selection"), allowed=CARRIERS, input=ManyRenewalsInput
)
def renewal_many(
    *, actor: Actor, now: datetime, loans: list[Loan], **asked: Any
) -> list[LoanRenewal]:
    """All that is free of each, on its usual terms. One refusal stops them all."""
    requests = []
    for loan in dict.fromkeys(loans):
        try:
            requests.append(renewal_request(actor=actor, now=now, loan=loan, **asked))
        except Problem as problem:
            problem.detail, problem.errors = (
                _("Loan %(id)d: %(cause)s") % {"id": loan.pk, "cause": problem.detail},
                {},
            )
            raise
        audit.record(
            actor=actor,
            now=now,
            action=renewal_request.code,
            subject=requests[-1],
            data={"loan": loan, **asked},
        )
    return requests


def _decided(request: LoanRenewal, status: Status, now: datetime) -> None:
    def take_effect() -> None:
        _check_fit(request)
        limits.check_margin(now, request.loan, rules.LND_62)
        request.new_loan_id = renewals.renew(
            now, Origin.RENEWAL, [renewals.like(request.loan, request.quantity, request)]
        )[request.loan_id]
        request.save(update_fields=["new_loan"])
        intermediation.follow(request, now)

    requests.decide(request, status, now, take_effect)


CHAIN = Procedure(
    "loan_renewal",
    LoanRenewal,
    _decided,
    rules.LND_66,
    late_rules={
        "carrying": rules.LND_59,
        "opposite_executor": rules.LND_60,
        "opposite_carrying": rules.LND_61,
        "custodian": rules.LND_62,
    },
    cite=repo_rules.cite,
)
