"""The rules of specific repos, and those that only bond loans have."""

from django_stubs_ext import StrOrPromise

from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule


def _rule(name: str, section: str, text: StrOrPromise) -> Rule:
    return Rule(name, text, B3_CLEARING, section)


LND_12 = _rule(
    "LND-12",
    "5.1.4.6",
    _("A bond loan ends on the banking day before the bond matures, or earlier if so agreed."),
)
LND_16 = _rule(
    "LND-16", "5.1.4.1", _("Both sides of a bond loan need a deposit account with a SELIC link.")
)
LND_71 = _rule(
    "LND-71",
    "7.6.4",
    _("A bond that its lender recalls comes back four banking days later, before the maturity."),
)
STL_87 = _rule(
    "STL-87",
    "10.1",
    _("A bond loan or a repo opens only with the bonds, and a repo's cash, already deposited."),
)
REP_12 = _rule(
    "REP-12",
    "5.2",
    _(
        "A repo starts as a PNP's or a PL's offer to sell an eligible federal bond: directly "
        "between two of its investors, or privately to one participant."
    ),
)
REP_13 = _rule(
    "REP-13",
    "5.2.6",
    _(
        "A repo has a fixed rate or a percentage of an index, a grace date, a maturity and a call "
        "right for each side. Its volume is the quantity times the bond's price, cut to the cent."
    ),
)
REP_14 = _rule(
    "REP-14",
    "5.2.6",
    _("A repo ends on the banking day before the bond matures, or earlier if so agreed."),
)
REP_15 = _rule(
    "REP-15", "7.7.4", _("A repo counts banking days, which include 24 and 31 December.")
)
REP_16 = _rule(
    "REP-16",
    "5.2.1, 5.2.2",
    _(
        "Both sides of a repo need a normal account with a SELIC link. The seller uses purpose "
        "21, and the buyer 21 or 22."
    ),
)
REP_17 = _rule(
    "REP-17",
    "5.2.1",
    _("An accepted offer freezes the seller's bonds in purpose 28, and needs them all free."),
)
REP_18 = _rule("REP-18", "5.2.2", _("The buyer must have the whole volume in deposited cash."))
REP_19 = _rule(
    "REP-19",
    "5.2.3",
    _("A carrying participant has 40 minutes to answer on a repo, and its silence accepts."),
)
REP_20 = _rule(
    "REP-20",
    "5.2.4",
    _("A custodian that is named for a repo must accept in time, or the repo is cancelled."),
)
REP_21 = _rule(
    "REP-21",
    "5.2.5",
    _(
        "A repo that would pass a concentration limit is cancelled. The offer gets its quantity "
        "back only if it was the buyer's limit."
    ),
)
REP_22 = _rule(
    "REP-22",
    "5.2",
    _("A repo opens gross on its day. Its bonds, repurchase value and fee come back net."),
)
REP_23 = _rule(
    "REP-23", "5.2.8", _("A seller's participant may cancel its offer, which frees the bonds.")
)
REP_24 = _rule("REP-24", "5.2.9", _("Repos are offered and closed until 17:45."))
REP_25 = _rule("REP-25", "5.2.9", _("Repos with a give-up are offered and closed until 17:05."))
REP_26 = _rule(
    "REP-26",
    "5.2.9",
    _("A repo offer is cancelled until 17:45 on the banking day before it expires."),
)
REP_27 = _rule("REP-27", "5.2.9", _("Carrying participants answer on a repo by 17:45."))
REP_28 = _rule("REP-28", "5.2.9", _("Custodians answer on a repo by 18:00."))
REP_29 = _rule(
    "REP-29",
    "5.2.6",
    _("The repurchase value is the volume at the rate over 252 days a year, cut to the cent."),
)
REP_30 = _rule(
    "REP-30",
    "5.2.6",
    _(
        "A floating rate compounds a percentage of each banking day's CDI or SELIC, from the "
        "start to the day before the end."
    ),
)
REP_31 = _rule(
    "REP-31",
    "5.2",
    _("A repo's buyer, or a bond's borrower, pays a share of the rate as a fee, within limits."),
)
REP_33 = _rule(
    "REP-33",
    "7.7.1",
    _(
        "A repo is cancelled only on its first day, for an operational error, with every party's "
        "and the house's consent. Bonds and cash go back."
    ),
)
REP_34 = _rule(
    "REP-34",
    "7.7.2",
    _(
        "A repo is changed between its first and last days, by a request until 19:00 that is "
        "approved that day."
    ),
)
REP_35 = _rule(
    "REP-35",
    "7.7.2",
    _("A repo's grace date and call rights change with the other side's consent and a risk check."),
)
REP_36 = _rule(
    "REP-36",
    "7.7.2",
    _(
        "An uncovered side of a repo moves to another deposit account with a SELIC link, if its "
        "custodian approves by 19:15."
    ),
)
REP_37 = _rule(
    "REP-37", "7.7.2", _("A holder that is its own custodian needs no custodian's approval.")
)
REP_38 = _rule(
    "REP-38",
    "7.7.3",
    _(
        "A repo's executor asks to renew it from the grace date until five banking days before "
        "the maturity, by 14:00. It gives a rate or an index, never both."
    ),
)
REP_39 = _rule(
    "REP-39",
    "7.7.3",
    _(
        "A repo's renewal is answered by the requester's carrying participant by 14:30, the other "
        "executor by 16:00, its carrying participant by 16:30 and the custodians by 17:30."
    ),
)
REP_40 = _rule(
    "REP-40",
    "7.7.3",
    _(
        "A renewed repo takes the eve's price. The next day, the fee and the old value less the "
        "new volume settle net."
    ),
)
REP_41 = _rule(
    "REP-41",
    "7.7.4",
    _(
        "A side that may call a repo asks from the grace date, until 19:00. It settles four "
        "banking days later, before the maturity."
    ),
)
REP_42 = _rule(
    "REP-42", "7.7.5", _("A repo's change or renewal is withdrawn only while it awaits an answer.")
)
REP_43 = _rule(
    "REP-43",
    "7.7.6",
    _("A repo's early settlement is withdrawn until its eve, with the other side's consent."),
)

# A repo goes through lending's checks. These are the rules that it then breaks instead.
IN_PLACE_OF: dict[str, Rule] = {
    f"LND-{number}": rule
    for rule, numbers in (
        (REP_12, (2, 9)),
        (REP_13, (10, 42)),
        (REP_14, (12,)),
        (REP_16, (6, 7, 8, 16)),
        (REP_17, (13,)),
        (REP_19, (27, 28, 29)),
        (REP_20, (26, 30)),
        (REP_21, (31, 32)),
        (REP_24, (34, 36)),
        (REP_26, (35,)),
        (REP_27, (37, 38)),
        (REP_28, (39,)),
        (REP_33, (48,)),
        (REP_34, (49,)),
        (REP_35, (50,)),
        (REP_36, (51, 52)),
        (REP_38, (55, 56, 58)),
        (REP_39, (59, 60, 61, 62)),
        (REP_41, (67, 71)),
        (REP_42, (66,)),
        (REP_43, (73, 74)),
    )
    for number in numbers
}
