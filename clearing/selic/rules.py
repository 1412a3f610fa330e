from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

REP_2 = Rule(
    "REP-2",
    _("Deposits, withdrawals and transfers at SELIC are asked for until 18:15 on banking days."),
    B3_CLEARING,
    "4",
)
REP_4 = Rule(
    "REP-4",
    _("Deposited bonds reach purpose 21 once SELIC has matched the custodian's order and ours."),
    B3_CLEARING,
    "4.2.1",
)
REP_5 = Rule(
    "REP-5",
    _(
        "Deposited cash is called from the custodian's bank by an LDL0013, and is available once "
        "the STR confirms it. It earns no interest."
    ),
    B3_CLEARING,
    "4.2.1",
)
REP_6 = Rule(
    "REP-6",
    _("Withdrawn bonds leave the account once SELIC has matched both orders."),
    B3_CLEARING,
    "4.2.2",
)
REP_7 = Rule(
    "REP-7",
    _("Withdrawn cash goes to the custodian's bank by an LDL0015, and is debited once confirmed."),
    B3_CLEARING,
    "4.2.2",
)
REP_10 = Rule(
    "REP-10",
    _(
        "A withdrawal needs all of its amount free, and bonds leave only from purpose 21. While "
        "it is pending, that amount is blocked."
    ),
    B3_CLEARING,
    "4.2.2",
)
REP_11 = Rule(
    "REP-11",
    _(
        "Coupons and redemptions of deposited bonds are passed on by 12:00 on their payment date, "
        "as one LDL0009 for each custodian."
    ),
    B3_CLEARING,
    "4.2.4",
)
REP_32 = Rule(
    "REP-32",
    _("A repo's buyer, or a bond's borrower, passes each coupon on in that day's net balance."),
    B3_CLEARING,
    "7.9.7",
)
COR_55 = Rule(
    "COR-55",
    _("A coupon changes neither the quantity nor the price of a bond loan or a repo."),
    B3_CLEARING,
    "7.9.7",
)
