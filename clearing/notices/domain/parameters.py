"""The periods, times and percentages of notices."""

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext_lazy as _
from marketops.parameters.catalogue import Parameter, percent, time_of_day, whole_number


def _count(name: str, label: StrOrPromise, default: int) -> Parameter[int]:
    return whole_number(f"notices.{name}", label, default, least=1, most=10 * max(default, 6))


SHORT_NOTICE = _count("short_hours", _("Notice for fractions and small leftovers, hours"), 24)
USUAL_NOTICE = _count("usual_hours", _("Notice for court orders and unlisted assets, hours"), 48)
LONG_NOTICE = _count("long_hours", _("Notice for large leftovers, hours"), 72)
OFFER_NOTICE = _count("offer_days", _("Notice for FÁCIL and tender offers, business days"), 3)
HOUSE_NOTICE = _count("house_days", _("Notice for suspended issuers and buy-ins, business days"), 1)
SHORT_AUCTION = _count("short_minutes", _("A short auction by notice lasts, minutes"), 5)
USUAL_AUCTION = _count("usual_minutes", _("Any other auction by notice lasts, minutes"), 15)
CONTROL_AUCTION = _count("control_minutes", _("A sale of control's auction lasts, minutes"), 60)
EXTENSION = _count("extension_seconds", _("Time left to answer a better price, seconds"), 120)
LAST_CALL = _count("last_call_minutes", _("The last call for sellers lasts, minutes"), 5)
CANCELLING_ENDS = _count("cancel_hours", _("A FÁCIL bid stands from this many hours before"), 24)
EARLY_CLOSE = _count("early_close_days", _("A FÁCIL offering may close early after, days"), 10)
BOOK_TRANSFER = _count("transfer_days", _("A sector fund's shares move within, business days"), 15)

OPA_REVIEW = _count("opa_review_days", _("An OPA is reviewed within, days"), 30)
VOLUNTARY_REVIEW = _count("voluntary_days", _("A voluntary OPA's least review, business days"), 3)
OPA_REPORT = _count("opa_report_days", _("An OPA's result is reported in, business days"), 3)
OPAC_REPORT = _count("opac_report_days", _("An OPAC's result is reported in, business days"), 4)
OPAC_REVIEW = _count("opac_review_days", _("An OPAC is reviewed within, business days"), 10)
OPAC_REPLY = _count("opac_reply_days", _("Changes to an OPAC are made within, business days"), 10)
OPAC_LEAVE = _count("opac_leave_days", _("A changed OPAC is authorised within, business days"), 3)
OPAC_PUBLISH = _count("opac_publish_days", _("An OPAC is published within, business days"), 15)
OPAC_NOTICE = _count("opac_least_days", _("Least notice for an OPAC, business days"), 15)
OPAC_LONGEST = _count("opac_most_days", _("Most notice for an OPAC, business days"), 30)
OPAC_CHANGE = _count("opac_change_days", _("A change postpones an OPAC after, business days"), 7)
RIVAL_NOTICE = _count("rival_days", _("Notice for a rival OPAC, business days"), 5)
FIRST_RAISE = percent("notices.first_raise", _("An OPAC's first rival bids more by, %"), "5")
LATER_RAISE = percent("notices.later_raise", _("A later bid in an OPAC is higher by, %"), "1")
RIVAL_SIZE = percent("notices.rival_size", _("A rival's least part of an OPAC's units, %"), "10")

OPENS = time_of_day("notices.opens", _("Auctions by notice start from"), "10:00")
CLOSES = time_of_day("notices.closes", _("Auctions by notice are planned to end by"), "17:00")
LATEST = time_of_day("notices.latest", _("No auction by notice is extended past"), "18:00")
RESERVING_OPENS = time_of_day("offerings.opens", _("Reservations are taken from"), "08:00")
RESERVING_CLOSES = time_of_day("offerings.closes", _("Reservations are taken until"), "19:30")
COLLATERAL = time_of_day("offerings.collateral", _("An offering's collateral is due by"), "13:00")
DEPOSIT = time_of_day("offerings.deposit", _("An offering's new assets are due by"), "10:00")
BILLING = time_of_day("offerings.billing", _("Payers under a notice are billed at"), "11:00")
STATEMENT = time_of_day("offerings.statement", _("Sellers' net amounts are stated by"), "13:00")
PAYMENTS = time_of_day("offerings.payments", _("Payments under a notice are made by"), "14:30")
EXCHANGE = time_of_day("offerings.exchange", _("A notice's assets and cash move at"), "16:30")
RESTRICTIONS = time_of_day("offerings.restrictions", _("Restrictions are lifted until"), "18:30")

# Each runs in this order through a day.
SEQUENCES = (
    (OPENS, CLOSES, LATEST),
    (RESERVING_OPENS, RESERVING_CLOSES),
    (DEPOSIT, BILLING, STATEMENT, PAYMENTS, EXCHANGE, RESTRICTIONS),
)
