from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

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

# Each gives, by instrument, the pairs of a broker and the one that it has appointed for its flow.
# A later answer for an instrument replaces an earlier one.
RLP_COUNTERPARTIES: list[Callable[[], dict[int, list[tuple[int, int]]]]] = []


@Signal
def rlp_entering(*, terms: dict[str, Any], participant_id: int, actor: Actor) -> None:
    """Before an RLP order's other checks. A handler may give it its account."""


@Signal
def rlp_entered(*, terms: dict[str, Any], actor: Actor) -> None:
    """It has passed every check that does not need its book."""


@Signal
def listings_created(*, listings: Sequence[Listing], actor: Actor, now: datetime) -> None:
    """Their first sessions are in the journal. A file may bring thousands."""
