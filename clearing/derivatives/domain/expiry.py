"""The end of option series: automatic exercise, and the lapse of what is left."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction

from clearing.derivatives.domain import exercises, quotes
from clearing.derivatives.domain.exercises import Claim
from clearing.derivatives.models import ExpiryInstruction, Wish, WishStatus
from clearing.positions.domain import position_changes
from clearing.positions.models import ChangeCause, Position, PositionKind
from clearing.registry.models import Instrument, InstrumentKind, OptionRight
from marketops.dayend.steps import Night
from marketops.db import sql
from marketops.i18n.messages import gettext_lazy as _
from marketops.imports.formats import name_some
from marketops.parameters.catalogue import percent, values_on
from marketops.records import feed

TOLERANCE = percent(
    "exercise.tolerance", _("R3: how far out of the money an option may be exercised, %"), "10"
)

LAPSING = """
    SELECT id, -quantity, NULL::bigint, NULL::bigint FROM positions_position
    WHERE instrument_id = ANY(%(series)s::bigint[]) AND settlement_date IS NULL AND quantity <> 0
"""
LAPSED = """
    SELECT participant_id AS reader, symbol AS instrument, count(*) AS positions
    FROM positions_position position JOIN registry_account account ON account.id = account_id
    JOIN registry_instrument instrument ON instrument.id = instrument_id
    WHERE instrument_id = ANY(%(series)s::bigint[]) AND settlement_date IS NULL AND quantity <> 0
    GROUP BY 1, instrument.id ORDER BY 1, 2
"""


def gain(series: Instrument, reference: Decimal) -> Fraction:
    """What exercising gains, as a share of the underlying's price. Negative out of the money."""
    assert series.strike
    assert series.underlying
    price = Fraction(reference) / series.underlying.quotation_factor
    ahead = (price - Fraction(series.strike) / series.quotation_factor) / price
    return ahead if series.right == OptionRight.CALL else -ahead


def is_tolerated(series: Instrument, reference: Decimal, tolerance: Decimal) -> bool:
    return gain(series, reference) * 100 >= -Fraction(tolerance)


def lapse(night: Night, series: Collection[int]) -> int:
    keys = {"series": sql.array(series)}
    count = feed.publish_selected(night.now, "positions.expired", LAPSED, keys)
    position_changes.change_selected(night.now, night.day, ChangeCause.EXPIRY, LAPSING, keys)
    return count


def expire_options(night: Night) -> int:
    open_longs = Position.objects.filter(
        kind=PositionKind.OPTION, instrument__expiry__lte=night.day, quantity__gt=0
    )
    holders = list(open_longs.select_related("instrument__underlying").order_by("pk"))
    if not holders:
        return 0
    references = _references({each.instrument for each in holders}, night)
    ready = [each for each in holders if each.instrument_id in references]
    instructions = ExpiryInstruction.objects.filter(
        status=WishStatus.PENDING, position__instrument__in=references
    )
    wishes = {(each.position_id, each.action): each.quantity for each in instructions}
    blocks, tolerance = exercises.blocked(ready, night.day), values_on(night.day)[TOLERANCE]
    claims = []
    for holder in ready:
        series, reference = holder.instrument, references[holder.instrument_id]
        kept = max(blocks[holder.account_id, series.pk], wishes.get((holder.pk, Wish.ABSTAIN), 0))
        quantity = holder.quantity - (kept if may_abstain(series) else 0)
        if gain(series, reference) <= 0:
            wanted = wishes.get((holder.pk, Wish.EXERCISE), 0)
            quantity = min(quantity, wanted) if is_tolerated(series, reference, tolerance) else 0
        if quantity > 0:
            claims.append(Claim(holder, quantity, reference))
    exercises.book_all(night.now, night.day, claims, automatic=True)
    instructions.update(status=WishStatus.EFFECTIVE)
    lapse(night, references)
    return len(ready)


def may_abstain(series: Instrument) -> bool:
    return not (series.underlying and series.underlying.kind == InstrumentKind.INDEX)


def _references(series: Collection[Instrument], night: Night) -> dict[int, Decimal]:
    """Each series' reference price. One with no price keeps its positions, for a supervisor."""
    found: dict[int, Decimal] = {}
    for day in {each.expiry for each in series if each.expiry}:
        due = [each for each in series if each.expiry == day and not each.incomplete]
        prices = quotes.at_expiry({each.underlying for each in due if each.underlying}, day)
        found |= {
            each.pk: prices[each.underlying_id] for each in due if each.underlying_id in prices
        }
    if waiting := sorted(each.symbol for each in series if each.pk not in found):
        detail = _(
            "These series could not expire: %(names)s. Complete their terms, or enter their "
            "underlying's price for the expiry date (for an index, its settlement), and run this "
            "again."
        )
        night.obstacles.append(detail % {"names": name_some(waiting)})
    return found
