"""What differs between kinds of notice, as one row each."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import Enum, auto

from clearing.allocation.models import Side
from clearing.notices.domain import parameters
from clearing.notices.models import Kind, PublicNotice
from clearing.notices.rules import auctions, offerings, tenders
from marketops.parameters.catalogue import Parameter
from marketops.rules import Rule

BUYERS, SELLERS, BOTH = (Side.BUY,), (Side.SELL,), (Side.BUY, Side.SELL)
# Leftovers above this percentage of their issue are large.
SMALL_LEFTOVERS = 5


class Entry(Enum):
    """When bids are taken."""

    IN_AUCTION = auto()
    FROM_NOTICE = auto()
    # Sales come before the auction, and purchases during it.
    SALES_FIRST = auto()


@dataclass(frozen=True, kw_only=True)
class Terms:
    # The rules that refusals cite: on its dates, and on its bids.
    calendar_rule: Rule = auctions.SPC_31
    rule: Rule = auctions.SPC_31
    notice: Parameter[int] = parameters.SHORT_NOTICE
    in_business_days: bool = False
    duration: Parameter[int] = parameters.SHORT_AUCTION
    # The sides that its own lot may be on, and those on which others compete.
    lot: Collection[str] = SELLERS
    competes: Collection[str] = BOTH
    entry: Entry = Entry.IN_AUCTION
    # Its trades are captured and guaranteed. Otherwise it settles gross, by itself.
    clears_net: bool = True
    delivers: bool = True
    extends: bool = True
    whole_lot_only: bool = False
    # Sellers first move their assets to its blocking carteira.
    blocks: bool = False
    called_by_house: bool = False
    # What only some kinds state.
    required: Collection[str] = ()
    optional: Collection[str] = ()


FRACTIONS = Terms()
SPECIAL = Terms(rule=auctions.SPC_32, competes=BUYERS)
LEFTOVERS = replace(SPECIAL, required=("issue_quantity",), optional=("free_float",))
LARGE_LEFTOVERS = replace(
    LEFTOVERS, notice=parameters.LONG_NOTICE, duration=parameters.USUAL_AUCTION
)
UNLISTED = replace(
    SPECIAL,
    notice=parameters.USUAL_NOTICE,
    duration=parameters.USUAL_AUCTION,
    clears_net=False,
    optional=("settlement_date", "min_quantity"),
)
SUSPENDED = Terms(
    rule=auctions.SPC_37,
    notice=parameters.HOUSE_NOTICE,
    in_business_days=True,
    duration=parameters.USUAL_AUCTION,
    lot=(),
    entry=Entry.SALES_FIRST,
    called_by_house=True,
    optional=("entry_ends_at",),
)
FACIL = replace(
    UNLISTED,
    rule=auctions.SPC_34,
    notice=parameters.OFFER_NOTICE,
    in_business_days=True,
    entry=Entry.FROM_NOTICE,
    extends=False,
    required=("min_price", "max_price"),
    optional=("min_bid", "max_bid", "may_close_early", *UNLISTED.optional),
)
OPA = Terms(
    calendar_rule=tenders.SPC_39,
    rule=tenders.SPC_40,
    notice=parameters.OFFER_NOTICE,
    in_business_days=True,
    duration=parameters.USUAL_AUCTION,
    lot=BUYERS,
    entry=Entry.FROM_NOTICE,
    clears_net=False,
    blocks=True,
)
SELL_OUT = replace(OPA, rule=tenders.SPC_45, competes=SELLERS)
OFFERING = replace(
    UNLISTED, calendar_rule=offerings.OFC_11, rule=offerings.OFC_14, competes=(), extends=False
)

TERMS: dict[str, Terms] = {
    Kind.COURT_ORDER: Terms(
        notice=parameters.USUAL_NOTICE,
        lot=BOTH,
        required=("reference",),
        optional=("closing_calls",),
    ),
    Kind.FRACTIONS: FRACTIONS,
    Kind.LEFTOVERS: LEFTOVERS,
    Kind.UNLISTED: UNLISTED,
    Kind.PORTFOLIO: replace(SPECIAL, called_by_house=True),
    Kind.CONTROL: replace(
        SPECIAL, rule=auctions.MKT_74, duration=parameters.CONTROL_AUCTION, whole_lot_only=True
    ),
    Kind.FACIL: FACIL,
    Kind.SUSPENDED: SUSPENDED,
    Kind.BUY_IN: replace(
        SUSPENDED, lot=BUYERS, blocks=True, optional=("entry_ends_at", "blocking_carteira")
    ),
    Kind.SECTOR_FUND: replace(
        UNLISTED, delivers=False, required=("fund", "unit_value"), optional=()
    ),
    Kind.OPA: OPA,
    Kind.OPAC: replace(OPA, calendar_rule=tenders.SPC_43, notice=parameters.OPAC_NOTICE),
    Kind.SELL_OUT: SELL_OUT,
    Kind.TOP_UP: replace(SELL_OUT, rule=tenders.SPC_46, competes=(), delivers=False),
    Kind.INITIAL: OFFERING,
    Kind.FOLLOW_ON: OFFERING,
}


def of(notice: PublicNotice) -> Terms:
    issue, quantity = notice.issue_quantity, notice.quantity or 0
    is_large = issue and quantity * 100 > issue * SMALL_LEFTOVERS
    return LARGE_LEFTOVERS if is_large else TERMS[notice.kind]
