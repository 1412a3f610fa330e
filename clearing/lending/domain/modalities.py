"""All that differs between modalities, as data."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from enum import Enum
from typing import NamedTuple

from clearing.allocation.models import Schedule
from clearing.custody.models.carteiras import Carteira
from clearing.lending.models import Lent, LoanSide, Modality, Tariff
from clearing.lending.rules import repos, returns
from clearing.registry.models import AccountType
from marketops.i18n.messages import gettext_lazy as _
from marketops.i18n.messages import pgettext_lazy
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, time_of_day
from marketops.rules import Rule
from marketops.timekeeping import calendars
from marketops.timekeeping.calendars import Calendar
from marketops.timekeeping.models import CalendarName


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
BOND_GRID = Grid(
    time_of_day("lending.bond_deals_close", _("Bond loans and repos close"), "17:45"),
    time_of_day(
        "lending.bond_give_up_deals_close", _("Bond loans and repos with a give-up close"), "17:05"
    ),
    time_of_day(
        "lending.bond_directed_deals_close",
        _("Bond loans and repos with a custody direction close"),
        "17:45",
    ),
    time_of_day(
        "lending.bond_carrying_answers",
        _("Carrying participants answer bond loans and repos by"),
        "17:45",
    ),
    time_of_day(
        "lending.bond_custodian_answers", _("Custodians answer bond loans and repos by"), "18:00"
    ),
)


class OfferHours(NamedTuple):
    entry: Parameter[time]
    give_up: Parameter[time]
    expiry: Parameter[time]
    # The grid by which an offer's own carrying participant and custodian answer.
    answers: Grid


OFFERS_CLOSE = time_of_day("lending.offers_close", _("Loan offers are entered until"), "19:15")
GIVE_UP_OFFERS_CLOSE = time_of_day(
    "lending.give_up_offers_close", _("Loan offers with a give-up are entered until"), "18:35"
)
EXPIRY = time_of_day(
    "lending.offers_expire", _("Loan offers expire on their last day after"), "19:15"
)


class RequestHours(NamedTuple):
    """For changes and early settlements."""

    close: Parameter[time]
    return_answers: Parameter[time]
    change_answers: Parameter[time]


REQUESTS_CLOSE = time_of_day(
    "lending.requests_close",
    _("Changes and early settlements of loans are asked for until"),
    "19:30",
)
ANSWERS_CLOSE = time_of_day(
    "lending.answers_close", _("Changes and early settlements of loans are answered by"), "19:45"
)
REPO_REQUESTS_CLOSE = time_of_day(
    "lending.repo_requests_close",
    _("Changes and early settlements of repos are asked for until"),
    "19:00",
)
REPO_CHANGE_ANSWERS = time_of_day(
    "lending.repo_change_answers", _("Changes of repos are answered by"), "19:15"
)
USUAL_OFFER_HOURS = OfferHours(OFFERS_CLOSE, GIVE_UP_OFFERS_CLOSE, EXPIRY, USUAL_GRID)
USUAL_REQUEST_HOURS = RequestHours(REQUESTS_CLOSE, ANSWERS_CLOSE, ANSWERS_CLOSE)
D0_OFFERS_WAIT = time_of_day(
    "lending.d0_offers_wait", _("Later D+0 loan offers trade from the next day"), "11:00"
)

OWN_ERRORS = (AccountType.ERROR, AccountType.OPERATIONAL_ERROR)
WAITING = (AccountType.MASTER, AccountType.CAPTURE)
NEGOTIATED = ("grace_date", "maturity", "callable")
FLOATING = ("index", "percentage")
CARTEIRAS = {
    LoanSide.LEND: (Carteira.FREE, Carteira.PARTICIPANT_CONTROL, Carteira.COLLATERAL),
    LoanSide.BORROW: (Carteira.FREE, Carteira.PARTICIPANT_CONTROL, Carteira.LENDING_COVER),
}


@dataclass(frozen=True, kw_only=True)
class Profile:
    # The sides and types of offer that this modality takes.
    offers: Collection[tuple[LoanSide, Audience]]
    # Their optional fields, beside those that all have.
    fields: Collection[str]
    # An electronic modality's trades are allocated, and settle net; the others' settle gross.
    schedule: Schedule | None = None
    grid: Grid = USUAL_GRID
    offer_hours: OfferHours = USUAL_OFFER_HOURS
    request_hours: RequestHours = USUAL_REQUEST_HOURS
    # Offers entered after this trade from the next day.
    offers_wait: Parameter[time] | None = None
    is_fixed_income: bool = False
    is_bond: bool = False
    is_repo: bool = False
    carteiras: Mapping[LoanSide, Collection[str]] = field(default_factory=lambda: CARTEIRAS)
    borrowers: Collection[AccountType] = (AccountType.NORMAL, *OWN_ERRORS)
    uncertified_lenders: Collection[AccountType] = (AccountType.NORMAL,)
    intermediates: bool = False
    # Whether a deal that falls through gives the offer its quantity back.
    refills_offers: bool = False
    tariff: Tariff
    direct_tariff: Tariff
    # Business days before maturity at which renewals end.
    renewal_days: int = 3
    # Business days from a recall to its settlement. Except in bonds, a late one takes one more.
    recall_days: int = 2
    recall_rule: Rule = returns.LND_69

    @property
    def is_electronic(self) -> bool:
        return self.schedule is not None

    @property
    def calendar_name(self) -> CalendarName:
        return CalendarName.BANKING if self.is_bond else CalendarName.EXCHANGE

    def calendar(self) -> Calendar:
        return calendars.load(self.calendar_name)

    def check_time(self, now: datetime, cut_off: Parameter[time], rule: Rule) -> datetime:
        return cut_offs.check(now, cut_off, rule, self.calendar_name)


_ELECTRONIC = Profile(
    offers=[
        (side, audience) for side in LoanSide for audience in (Audience.PUBLIC, Audience.DIRECT)
    ],
    fields=(),
    tariff=Tariff.ELECTRONIC,
    direct_tariff=Tariff.ELECTRONIC_DIRECT,
)
_LEND_TO_ONE = [(LoanSide.LEND, Audience.PRIVATE), (LoanSide.LEND, Audience.DIRECT)]
_BOND = Profile(
    offers=[*_LEND_TO_ONE, *((side, Audience.PUBLIC) for side in LoanSide)],
    fields=(*NEGOTIATED, *FLOATING, "anonymous"),
    grid=BOND_GRID,
    offer_hours=OfferHours(BOND_GRID.deal, BOND_GRID.give_up, BOND_GRID.deal, BOND_GRID),
    is_fixed_income=True,
    is_bond=True,
    carteiras={
        LoanSide.LEND: [Carteira.FREE],
        LoanSide.BORROW: [Carteira.FREE, Carteira.LENDING_COVER],
    },
    borrowers=(AccountType.NORMAL, AccountType.ERROR),
    refills_offers=True,
    tariff=Tariff.GOVERNMENT_BOND,
    direct_tariff=Tariff.GOVERNMENT_BOND,
    renewal_days=5,
    recall_days=4,
    recall_rule=repos.LND_71,
)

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
    Modality.GOVERNMENT_BOND: _BOND,
    Modality.REPO: replace(
        _BOND,
        is_repo=True,
        offers=_LEND_TO_ONE,
        fields=(*NEGOTIATED, *FLOATING, "callable_by_borrower"),
        request_hours=RequestHours(REPO_REQUESTS_CLOSE, REPO_REQUESTS_CLOSE, REPO_CHANGE_ANSWERS),
        borrowers=[AccountType.NORMAL],
        tariff=Tariff.REPO,
        direct_tariff=Tariff.REPO,
    ),
}


def of(lent: Lent) -> Profile:
    return PROFILES[lent.modality]


def renew_by(modality: str, maturity: date) -> date:
    profile = PROFILES[modality]
    return profile.calendar().shift(maturity, -profile.renewal_days)
