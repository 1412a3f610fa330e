from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

POS_23 = Rule(
    "POS-23",
    _(
        "The participant that carries a position asks to transfer it, to another participant or "
        "within itself."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_24 = Rule(
    "POS-24",
    _(
        "Cash and failed positions are not transferred, nor a contract that is being settled or "
        "changed."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_25 = Rule(
    "POS-25",
    _(
        "Nothing is transferred on its expiry date, except equity options until an hour after "
        "their close."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_26 = Rule(
    "POS-26",
    _(
        "A contract moves whole, an option on a cash asset in round lots, and anything else in "
        "any part."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_27 = Rule(
    "POS-27", _("A transfer to another holder needs documented grounds."), B3_CLEARING, "7.3.1"
)
POS_28 = Rule(
    "POS-28",
    _(
        "The destination's clearing member approves a transfer, and the house too if the holder "
        "changes or collateral moves."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_29 = Rule(
    "POS-29",
    _(
        "A transfer is requested, received, checked for risk and approved on one day, or it "
        "lapses. Once effective, only the house cancels it."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_30 = Rule(
    "POS-30",
    _("A transfer with collateral takes effect only together with that collateral's movements."),
    B3_CLEARING,
    "7.3.1",
)
POS_31 = Rule(
    "POS-31",
    _(
        "Transfers are requested by 19:30, documents are due by 12:00, and a CMN 2.687 investor's "
        "transfer ends by 17:30."
    ),
    B3_CLEARING,
    "7.3.3",
)
POS_35 = Rule(
    "POS-35",
    _("After a transfer a forward stays covered, and an option is uncovered."),
    B3_CLEARING,
    "7.3.1",
)
POS_78 = Rule(
    "POS-78",
    _("Both participants and their clearing members are told of a transfer."),
    B3_CLEARING,
    "7.3.1",
)
POS_32 = Rule(
    "POS-32",
    _(
        "A loan's transfer may name a new deposit account. If the origin is its executor, it may "
        "pass that role to the destination."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_33 = Rule(
    "POS-33",
    _(
        "A loan that changes holder is kept in the destination account, if that is a deposit "
        "account, or else where its custodian link leads. With neither, it cannot be received."
    ),
    B3_CLEARING,
    "7.3.1",
)
POS_34 = Rule(
    "POS-34",
    _("A bond loan or a repo is transferred only to a deposit account with a SELIC link."),
    B3_CLEARING,
    "7.3.1",
)
