from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

POS_51 = Rule(
    "POS-51",
    _(
        "A purchase linked to a derivative sold in the same session covers it once the purchase "
        "settles."
    ),
    B3_CLEARING,
    "7.5.2",
)
POS_52 = Rule(
    "POS-52",
    _(
        "A call and its purchase are both allocated to 2701-4. A call alone there takes the "
        "account's own free balance."
    ),
    B3_CLEARING,
    "7.5.2.1",
)
POS_53 = Rule(
    "POS-53",
    _("Linked purchases serve calls by shortest term and then lowest strike, in round lots."),
    B3_CLEARING,
    "7.5.2.1",
)
POS_54 = Rule(
    "POS-54",
    _(
        "A call's linked purchase is dropped if its allocation changes, its custodian refuses it "
        "or it is not delivered, or a request covers the call."
    ),
    B3_CLEARING,
    "7.5.2.1",
)
POS_56 = Rule(
    "POS-56",
    _("Linked purchases serve forwards by shortest term, then highest price, then age."),
    B3_CLEARING,
    "7.5.2.2",
)
POS_57 = Rule(
    "POS-57",
    _(
        "A forward's linked purchase is dropped if its allocation changes or its custodian "
        "refuses it, but outlives a failed delivery."
    ),
    B3_CLEARING,
    "7.5.2.2",
)
POS_74 = Rule(
    "POS-74",
    _(
        "From T+2, the seller of a forward pays 0.5% a day on what is covered neither by assets "
        "nor by a linked purchase."
    ),
    B3_CLEARING,
    "7.5.13",
)
POS_75 = Rule(
    "POS-75",
    _("For a linked purchase that has failed, that fine runs from T+7."),
    B3_CLEARING,
    "7.5.13",
)
POS_76 = Rule(
    "POS-76", _("The fine is at most R$ 200,000.00 a day for each contract."), B3_CLEARING, "7.5.13"
)
POS_77 = Rule(
    "POS-77", _("The fine enters the next business day's net balance."), B3_CLEARING, "7.5.13"
)
