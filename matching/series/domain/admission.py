"""Whether a series may be listed. A request is refused for what a direct listing is warned of."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db.models import QuerySet

from clearing.registry.domain import series as terms
from clearing.registry.domain.option_classes import Classes
from clearing.registry.domain.products import FUTURE_KINDS, OPTION_KINDS
from clearing.registry.models import ExerciseKind, Instrument, InstrumentKind, OptionClass
from marketops import inputs
from marketops.i18n.messages import gettext_lazy as _
from marketops.money import decimal_text
from marketops.parameters.catalogue import Parameter, Values, values_on, whole_number
from marketops.problems import Refused
from marketops.timekeeping import calendars
from matching.series import rules

STRIKE_STEP = Parameter(
    "series.strike_step",
    _("Step between strikes, where the option class gives none"),
    Decimal("0.50"),
    inputs.Price(),
)
LONGEST_MONTHS = whole_number(
    "series.longest_months",
    _("Months to expiry beyond which the risk committee approves a series"),
    24,
    least=1,
    most=600,
)
NEAR_MATURITIES = 3
AUTOMATIC_MATURITIES = 2
ALWAYS_APPROVED = (InstrumentKind.BDR, InstrumentKind.ETF)


class Criteria:
    """The day's classes and parameters, read once for any number of series."""

    def __init__(self, today: date) -> None:
        self.today, self.classes = today, Classes()

    @cached_property
    def values(self) -> Values:
        return values_on(self.today)

    @cached_property
    def near_until(self) -> date:
        return _after_near_maturities(self.today)


def listed(kinds: tuple[str, ...], today: date) -> QuerySet[Instrument]:
    return Instrument.objects.filter(
        kind__in=kinds, listing__isnull=False, expiry__gte=today, delisted_on=None
    )


def faults(option: Instrument, criteria: Criteria) -> Iterator[Refused]:
    assert option.strike
    assert option.underlying
    if option.strike % (step := strike_step(option, criteria)):
        detail = _("For this expiry, the strike must be a multiple of %(step)s.")
        yield Refused(rules.MKT_51, detail % {"step": decimal_text(step)}, field="strike")
    if is_agricultural(option) and not (
        listed(FUTURE_KINDS, criteria.today).filter(pk=option.underlying_id or 0).exists()
    ):
        detail = _("The future %(symbol)s must be listed before its options.")
        yield Refused(rules.MKT_53, detail % {"symbol": option.underlying}, field="underlying")


def is_agricultural(option: Instrument) -> bool:
    contract = terms.contract_of(option)
    return bool(contract and contract.agricultural)


def has_pair(option: Instrument, today: date) -> bool:
    """Whether a series of the other right is listed, with the same strike and expiry."""
    twins = listed(OPTION_KINDS, today).filter(
        underlying=option.underlying_id, strike=option.strike, expiry=option.expiry
    )
    return twins.exclude(right=option.right).exists()


def strike_step(option: Instrument, criteria: Criteria) -> Decimal:
    own = criteria.classes.of(option)
    if own and own.near_step and (option.expiry or criteria.today) < criteria.near_until:
        return own.near_step
    return (own and own.strike_step) or criteria.values[STRIKE_STEP]


def _after_near_maturities(today: date) -> date:
    """The classes that have a finer step mature on each month's first session."""
    first = today.replace(day=1)
    has_matured = calendars.exchange().on_or_after(first) < today
    return calendars.add_months(first, NEAR_MATURITIES + has_matured)


def for_committee(option: Instrument, criteria: Criteria) -> Iterator[str]:
    """The reasons, if any, why the risk committee must approve it."""
    assert option.expiry
    assert option.underlying
    own, underlying, today = criteria.classes.of(option), option.underlying, criteria.today
    is_usual = underlying.is_future or underlying.kind in ALWAYS_APPROVED
    if not (is_usual or (own and own.approved)):
        yield _("Options on %(symbol)s are not approved beforehand.") % {"symbol": underlying}
    months = criteria.values[LONGEST_MONTHS]
    if option.expiry > calendars.add_months(today, months):
        yield _("It expires in more than %(months)d months.") % {"months": months}
    if own and own.needs_future and not _maturities(FUTURE_KINDS, own.needs_future, today):
        yield _("No maturity of %(code)s is listed.") % {"code": own.needs_future}
    if own and _is_extra_maturity(option, own, today):
        detail = _("%(code)s already has its %(count)d automatic maturities.")
        yield detail % {"code": own, "count": AUTOMATIC_MATURITIES}


def _is_extra_maturity(option: Instrument, own: OptionClass, today: date) -> bool:
    if own.exercise != ExerciseKind.DISCRETE:
        return False
    others = _maturities(OPTION_KINDS, own.root, today, but=option.pk)
    return option.expiry not in others and len(others) >= AUTOMATIC_MATURITIES


def _maturities(
    kinds: tuple[str, ...], root: str, today: date, but: int | None = None
) -> set[date | None]:
    rows = listed(kinds, today).filter(symbol__regex=rf"^{root}[A-Z][0-9]{{2}}([CP][0-9]+)?$")
    return set(rows.exclude(pk=but or 0).values_list("expiry", flat=True))
