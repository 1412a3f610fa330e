"""The parameters that a book runs on. They reach it through the journal, like its orders."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matching.engine.layout import Layout

SECOND = 10**6
MINUTE = 60 * SECOND
CENT = 10**4
# Tunnel widths are in millionths of their centre.
WHOLE = 10**6
# Later than any time, and more than any price or quantity.
NEVER = 2**62
# What RLP orders do in a spread of one tick. A book that bars them uses none in any spread.
JOINS, SWITCHES_OFF, BARRED = "joins", "switches_off", "barred"


@dataclass(frozen=True, slots=True)
class Terms:
    profile: str = "b3"
    tick: int = CENT
    protection_ticks: int = 0
    crosses_allowed: bool = True
    is_derivative: bool = False
    # Its after-market belongs to the next business day.
    after_hours: bool = False
    follows_best_price: bool = False
    first_trade_auction: int = 0

    # A tunnel without a width, or a limit of 0, is off.
    r1: int = 0
    r2: int = 0
    a1: int = 0
    a1_after_market: int = 0
    a2: int = 0
    a3: int = 0
    protection: int = 0
    least_width: int = 0
    average_interval: int = NEVER
    largest_order: int = 0
    average_quantity: int = 0
    shares_outstanding: int = 0

    tunnel_auction: int = 0
    reopening_auction: int = 0
    free_cancellation: int = 0
    extension: int = 0
    closing_extension: int = 0
    # For each extension in turn, how near the end a change must come. The last one repeats.
    extension_windows: tuple[int, ...] = (0,)
    protection_extension: int = 0

    # All three are 0 unless the asset trades by auction only.
    cycle_auction: int = 0
    cycle_cover: int = 0
    cycle_pause: int = 0

    # Bovespa only. Price triggers are off unless the base price's auction has a length.
    in_index: bool = False
    is_preferred: bool = False
    base_auction: int = 0

    # BEE4 only. A token with no factor keeps its reference price.
    lot: int = 1
    adjusted_tunnel: int = 0
    reference_factor: int = 0
    cancel_window: int = 0

    # A strategy only, which has a `lot` too. Each leg is a stored `Leg`.
    legs: Sequence[Mapping[str, Any]] = ()
    implied: bool = False
    leg_tunnels: bool = False
    # How long before the regular session ends it stops taking orders.
    entry_lead: int = 0
    # The length of the auction that every trade goes through while it has no auction tunnel.
    auction_without_tunnel: int = 0
    # An order that joins its auction is for at least the smallest quantity shown there.
    smallest_lot_rules: bool = False
    legs_skip_protection: bool = False

    rlp: str = JOINS
    # Pairs of brokers: the retail orders of the first meet the RLP orders of the second.
    rlp_counterparties: Sequence[Sequence[int]] = ()

    # A Midpoint or block book only: its asset's instrument, and the least that one trade is for.
    underlying: int = 0
    minimum_lot: int = 1
    # A block book refuses a cross while a better order rests.
    crosses_yield: bool = True


STORED_TERMS = Layout(
    Terms,
    """
    profile tick protection_ticks crosses_allowed is_derivative after_hours follows_best_price
    first_trade_auction r1 r2 a1 a1_after_market a2 a3 protection least_width average_interval
    largest_order average_quantity shares_outstanding tunnel_auction reopening_auction
    free_cancellation extension closing_extension extension_windows protection_extension
    cycle_auction cycle_cover cycle_pause in_index is_preferred base_auction lot adjusted_tunnel
    reference_factor cancel_window
    legs implied leg_tunnels entry_lead auction_without_tunnel smallest_lot_rules
    legs_skip_protection rlp rlp_counterparties underlying minimum_lot crosses_yield
    """,
)
