"""The times of a settlement day."""

from datetime import date, datetime, time

from clearing.custody.domain import obligations
from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters import cut_offs
from marketops.parameters.catalogue import Parameter, Values, time_of_day
from marketops.problems import Invalid
from marketops.timekeeping import calendars

CHANGES_OPEN = time_of_day(
    "settlement.changes_open", _("On the eve, instructions can be changed from"), "16:00"
)
AUTHORISATION = time_of_day("settlement.authorisation", _("On the eve, custodians answer"), "20:30")
OPENING = time_of_day("settlement.opening", _("The day opens"), "06:30")
FIRST_CYCLE = time_of_day(
    "settlement.first_cycle", _("Provisional amounts, and a cyclic run"), "07:00"
)
LATE_AUTHORISATION = time_of_day(
    "settlement.late_authorisation", _("Late answers close, and a cyclic run"), "09:30"
)
LAST_CYCLE = time_of_day("settlement.last_cycle", _("The last cyclic run"), "10:30")
CHANGES_CLOSE = time_of_day(
    "settlement.changes_close", _("Equities' carteiras can be changed until"), "10:50"
)
DELIVERY = obligations.DELIVERY
DEBT_CHANGES_OPEN = time_of_day(
    "settlement.debt_changes_open", _("D+0 fixed income's carteiras can be changed from"), "12:30"
)
DEBT_CHANGES_CLOSE = time_of_day(
    "settlement.debt_changes_close", _("Fixed income's carteiras can be changed until"), "12:50"
)
DEBT_DELIVERY = obligations.DEBT_DELIVERY
SELIC_DELIVERY = obligations.SELIC_DELIVERY
SELIC_BUY_INS = time_of_day(
    "settlement.selic_buy_ins", _("Federal bonds that are still missing go to buy-ins"), "13:30"
)
SELIC_CLOSE = time_of_day(
    "settlement.selic_close", _("Restrictions on federal bonds can be lifted until"), "17:45"
)
DOLLARS = time_of_day(
    "settlement.dollars", _("Non-residents must have paid their dollars"), "12:00"
)
DOLLARS_EXTENDED = time_of_day(
    "settlement.dollars_extended",
    _("The house waits for dollars against collateral until"),
    "16:00",
)
MARGIN = time_of_day("settlement.margin", _("Margin calls must be met"), "13:30")
SPECIAL_ACCOUNTS = time_of_day("settlement.special_accounts", _("Special accounts settle"), "13:45")
FINAL_BALANCES = time_of_day("settlement.final_balances", _("Net balances become final"), "14:10")
RESTRICTIONS = time_of_day(
    "settlement.restrictions", _("Deliveries can be restricted until"), "14:45"
)
PAYMENT = time_of_day("settlement.payment", _("Debtor members must have paid"), "14:50")
EXCHANGE = time_of_day("settlement.exchange", _("Creditors get their assets and cash"), "15:50")
CLOSE = time_of_day("settlement.close", _("The day closes"), "18:30")

IN_ORDER = [
    OPENING,
    FIRST_CYCLE,
    LATE_AUTHORISATION,
    LAST_CYCLE,
    DELIVERY,
    DEBT_DELIVERY,
    MARGIN,
    SPECIAL_ACCOUNTS,
    FINAL_BALANCES,
    PAYMENT,
    EXCHANGE,
    CLOSE,
]
# These give way to the steps around them, so a timetable that was set without them stays valid.
BETWEEN = {
    SELIC_DELIVERY.name: (DELIVERY, DEBT_DELIVERY),
    SELIC_BUY_INS.name: (DEBT_DELIVERY, MARGIN),
}


def at(day: date, step: Parameter[time]) -> datetime:
    own = cut_offs.on(day, step)
    if step.name not in BETWEEN:
        return own
    earliest, latest = (cut_offs.on(day, each) for each in BETWEEN[step.name])
    return min(max(own, earliest), latest)


def pay_by(day: date) -> datetime:
    """Members' time limit. After an outage they keep their whole window, up to the exchange."""
    limit, final = at(day, PAYMENT), at(day, FINAL_BALANCES)
    window = cut_offs.usual(day, PAYMENT) - cut_offs.usual(day, FINAL_BALANCES)
    return max(limit, min(final + window, at(day, EXCHANGE)))


def dollars_by(day: date) -> datetime:
    """Non-residents' time limit. What they leave unpaid must still reach that day's balances."""
    return min(at(day, DOLLARS), at(day, SPECIAL_ACCOUNTS))


def on_eve(day: date, step: Parameter[time]) -> datetime:
    return cut_offs.on(calendars.exchange().shift(day, -1), step)


def check_order(values: Values) -> None:
    times = [values[step] for step in IN_ORDER]
    if times != sorted(times):
        names = ", ".join(step.name for step in IN_ORDER)
        raise Invalid(
            _("These times must stay in this order: %(names)s.") % {"names": names}, field="value"
        )
