from datetime import datetime

from marketops.access.actors import Actor
from marketops.hooks import Signal
from marketops.parameters.catalogue import Parameter
from marketops.rules import Rule
from matching.models import Listing

# When rights stop trading, by venue and kind of instrument, where the rule differs from B3's.
VENUE_RIGHTS_STOPS: dict[tuple[str, str], tuple[Parameter[int], Rule]] = {}
# SQL for what an account has traded or offered today outside the books, which counts towards its
# daily limits. Its rows are (is_buy, value); it is given `participant`, `account`, `capture` (the
# account of whatever names none) and `today`.
DAY_VALUES: list[str] = []


@Signal
def listing_created(*, listing: Listing, actor: Actor, now: datetime) -> None:
    """Its first session is in the journal."""
