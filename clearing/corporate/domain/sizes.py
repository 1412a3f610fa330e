"""Whether the quantities and prices that an event makes can be stored and added up."""

from fractions import Fraction

from django.db.models import Max

from clearing.corporate.domain.terms import Terms
from clearing.registry.domain import open_business
from clearing.registry.domain.size_limits import Headroom
from clearing.registry.models import Instrument
from marketops.i18n.messages import gettext as _
from marketops.money import PRICE_DIGITS, PRICE_PLACES
from marketops.problems import Invalid

PRICE_LIMIT = 10 ** (PRICE_DIGITS - PRICE_PLACES)


def check(terms: Terms) -> None:
    """Run at entry and again when the event is applied, since open business may have grown."""
    check_growth(terms)
    for output in terms.outputs:
        check_price(output.asset, (terms.known_price(output) or 0) * output.asset.quotation_factor)
    if (sole := terms.sole) and sole.factor < 1:
        series = Instrument.objects.filter(underlying=terms.asset, expiry__gte=terms.day)
        strike = series.aggregate(highest=Max("strike"))["highest"]
        check_price(terms.asset, Fraction(strike or 0) / sole.factor)


def check_growth(terms: Terms, times: Fraction = Fraction(1)) -> None:
    """`times` is a later step's own factor, on what the event gave."""
    if (growth := times * sum(each.factor for each in terms.outputs) - 1) > 0:
        Headroom().take_units(open_business.units_in(terms.asset.pk) * growth, field="factor")


def check_price(instrument: Instrument, price: Fraction | int) -> None:
    if price >= PRICE_LIMIT:
        detail = _("This would take a price or a strike of %(symbol)s to 10^9 or more.")
        raise Invalid(detail % {"symbol": instrument}, field="factor")
