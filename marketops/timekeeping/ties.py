"""The order of deadlines that fall due at the same instant."""

ORDER = (
    "settlement.lost_days",
    "approvals.silence",
    *("financing.auctions", "financing.offers", "swaps.booking", "swaps.lapse"),
    "day_end",
    *("instruments.handover", "accounts.deactivation"),
    "members.take_over",
    *("allocation.warning", "allocation.limits", "allocation.parameters"),
    *("allocation.capture_blocks", "allocation.large_lots", "violations.letters"),
    *("violations.daily", "violations.monthly"),
    *("otc.cut_off", "otc.result_file"),
    *("lending.expiry", "lending.opening", "lending.numbers"),
    *("lending.leg_picks", "lending.automatic_renewal", "lending.statements"),
    *("selic.holders", "selic.pass_through"),
    *("settlement.sandbox_dollars", "settlement.dollars"),
    *("settlement.sandbox_payment", "settlement.reversals", "settlement.step"),
    *("settlement.gross", "defaulters", "notices"),
    *("commodities.showing", "commodities.choice", "commodities.deliveries", "commodities.ex_pit"),
    *("corporate.last_fails", "corporate.statements"),
    "quotes.close",
    *("trading.session", "trading.casado", "trading.parameters", "trading.timetable"),
    "trading.requested_auction",
    *("series.notice", "series.tunnels"),
    *("bee4.cycle", "bee4.settlement"),
    "bovespa.after_market",
    *("sandbox.scenario", "sandbox.replay", "sandbox.routine", "sandbox.news", "sandbox.turn"),
)


def rank(name: str) -> int:
    """A deadline that is not listed runs last."""
    return ORDER.index(name) if name in ORDER else len(ORDER)
