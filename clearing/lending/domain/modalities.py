"""All that differs between modalities, as data."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import time
from enum import Enum
from typing import NamedTuple

from clearing.allocation.models import Schedule
from clearing.lending.models import Lent, LoanSide, Modality, Tariff
from clearing.lending.rules import returns
from clearing.registry.models import AccountType
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.parameters.catalogue import Parameter, time_of_day
from marketops.rules import Rule


class Audience(Enum):
    PUBLIC = "public"
    PRIVATE = "private"
    DIRECT = "direct"


AUDIENCES = {
    Audience.PUBLIC: pgettext_lazy("offer", "public"),
    Audience.PRIVATE: pgettext_lazy("offer", "private"),
    Audience.DIRECT: pgettext_lazy("offer", "direct"),
}


class Grid(NamedTuple):
    """The times by which a deal must be closed, and answered."""

    deal: Parameter[time]
    give_up: Parameter[time]
    direction: Parameter[time]
    carrying: Parameter[time]
    custodian: Parameter[time]


USUAL_GRID = Grid(
    time_of_day("lending.deals_close", _("Loan deals close"), "19:15"),
    time_of_day("lending.give_up_deals_close", _("Loan deals with a give-up close"), "18:35"),
    time_of_day(
        "lending.directed_deals_close",
        _("Loan deals with a lender's custody direction close"),
        "19:15",
    ),
    time_of_day(
        "lending.carrying_answers",
        _("Carrying participants answer loan offers and deals by"),
        "19:15",
    ),
    time_of_day(
        "lending.custodian_answers", _("Custodians answer loan offers and deals by"), "19:30"
    ),
)
D0_GRID = Grid(
    time_of_day("lending.d0_deals_close", _("D+0 loan deals close"), "10:45"),
    time_of_day(
        "lending.d0_give_up_deals_close", _("D+0 loan deals with a give-up close"), "09:50"
    ),
    time_of_day(
        "lending.d0_directed_deals_close",
        _("D+0 loan deals with a lender's custody direction close"),
        "10:30",
    ),
    time_of_day(
        "lending.d0_carrying_answers", _("Carrying participants answer D+0 loan deals by"), "10:30"
    ),
    time_of_day("lending.d0_custodian_answers", _("Custodians answer D+0 loan deals by"), "10:45"),
)
D0_OFFERS_WAIT = time_of_day(
    "lending.d0_offers_wait", _("Later D+0 loan offers trade from the next day"), "11:00"
)

OWN_ERRORS = (AccountType.ERROR, AccountType.OPERATIONAL_ERROR)
WAITING = (AccountType.MASTER, AccountType.CAPTURE)
NEGOTIATED = ("grace_date", "maturity", "callable")


@dataclass(frozen=True, kw_only=True)
class Profile:
    # The sides and types of offer that this modality takes.
    offers: Collection[tuple[LoanSide, Audience]]
    # Their optional fields, beside those that all have.
    fields: Collection[str]
    # An electronic modality's trades are allocated, and settle net; the others' settle gross.
    schedule: Schedule | None = None
    grid: Grid = USUAL_GRID
    # Offers entered after this trade from the next day.
    offers_wait: Parameter[time] | None = None
    is_fixed_income: bool = False
    borrowers: Collection[AccountType] = (AccountType.NORMAL, *OWN_ERRORS)
    uncertified_lenders: Collection[AccountType] = (AccountType.NORMAL,)
    intermediates: bool = False
    # Whether a deal that falls through gives the offer its quantity back.
    refills_offers: bool = False
    tariff: Tariff
    direct_tariff: Tariff
    # Business days before maturity at which renewals end.
    renewal_days: int = 3
    # Business days from an early recall to its settlement; a later one takes one more.
    recall_days: int = 2
    recall_rule: Rule = returns.LND_69

    @property
    def is_electronic(self) -> bool:
        return self.schedule is not None


_ELECTRONIC = Profile(
    offers=[
        (side, audience) for side in LoanSide for audience in (Audience.PUBLIC, Audience.DIRECT)
    ],
    fields=(),
    tariff=Tariff.ELECTRONIC,
    direct_tariff=Tariff.ELECTRONIC_DIRECT,
)
_LEND_TO_ONE = [(LoanSide.LEND, Audience.PRIVATE), (LoanSide.LEND, Audience.DIRECT)]

PROFILES: dict[str, Profile] = {
    Modality.REGISTERED: Profile(
        offers=_LEND_TO_ONE,
        fields=(*NEGOTIATED, "callable_on_tender", "differentiated"),
        intermediates=True,
        tariff=Tariff.REGISTERED,
        direct_tariff=Tariff.REGISTERED,
    ),
    Modality.ELECTRONIC_D0: replace(
        _ELECTRONIC, schedule=Schedule.LOAN_D0, grid=D0_GRID, offers_wait=D0_OFFERS_WAIT
    ),
    Modality.ELECTRONIC_D1: replace(
        _ELECTRONIC,
        schedule=Schedule.LOAN_D1,
        borrowers=(AccountType.NORMAL, *OWN_ERRORS, *WAITING),
        uncertified_lenders=(AccountType.NORMAL, *WAITING),
        intermediates=True,
    ),
    Modality.FIXED_INCOME_ETF: Profile(
        offers=[*_LEND_TO_ONE, *((side, Audience.PUBLIC) for side in LoanSide)],
        fields=(*NEGOTIATED, "anonymous"),
        is_fixed_income=True,
        borrowers=(AccountType.NORMAL, AccountType.ERROR),
        refills_offers=True,
        tariff=Tariff.FIXED_INCOME_ETF,
        direct_tariff=Tariff.FIXED_INCOME_ETF,
        renewal_days=2,
        recall_days=1,
        recall_rule=returns.LND_70,
    ),
}


def of(lent: Lent) -> Profile:
    return PROFILES[lent.modality]
