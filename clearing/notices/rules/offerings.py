from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

OFC_11 = Rule(
    "OFC-11",
    _(
        "An offering is initial or a follow-on, of equity or corporate debt that can be "
        "deposited. It is reserved, allotted and settled, in that order, on its own dates."
    ),
    B3_CLEARING,
    "12.1",
)
OFC_12 = Rule("OFC-12", _("Only custodians form an offering's syndicate."), B3_CLEARING, "12.1.1")
OFC_13 = Rule(
    "OFC-13",
    _(
        "Unless the syndicate is by invitation, any custodian that has filed the enabling form "
        "may send its holders' priority reservations."
    ),
    B3_CLEARING,
    "12.1.1",
)
OFC_14 = Rule(
    "OFC-14",
    _(
        "A reservation has a deposit account, a document, an amount or a quantity, and a highest "
        "price or lowest rate. Custodians get their totals daily."
    ),
    B3_CLEARING,
    "12.1.2",
)
OFC_15 = Rule(
    "OFC-15",
    _("Reservations are taken from 08:00 to 19:30 on the business days of the period."),
    B3_CLEARING,
    "12.1.2",
)
OFC_16 = Rule(
    "OFC-16",
    _(
        "Priority goes by what is held at the depository and on the registrar's book. A first "
        "record date, which decides who is eligible, also counts lenders."
    ),
    B3_CLEARING,
    "12.1.2",
)
OFC_17 = Rule(
    "OFC-17",
    _(
        "Reservations whose limit the price breaches are dropped. Priority is served first, then "
        "the coordinator's tranche, and the rest pro rata."
    ),
    B3_CLEARING,
    "12.1.3",
)
OFC_18 = Rule(
    "OFC-18",
    _("An offering settles gross, and the house does not guarantee it."),
    B3_CLEARING,
    "12.1.4",
)
OFC_19 = Rule(
    "OFC-19",
    _(
        "A secondary tranche is deposited, whole and free, before the pricing date; a primary one "
        "by 10:00 on settlement day."
    ),
    B3_CLEARING,
    "12.1.4.1",
)
OFC_20 = Rule(
    "OFC-20",
    _(
        "Banks are notified by 11:00, the coordinator states the sellers' net amounts by 13:00, "
        "payers pay by 14:30, and assets and cash move by 16:30. A delay may move these times."
    ),
    B3_CLEARING,
    "12.1.4.1",
)
OFC_21 = Rule(
    "OFC-21",
    _("Whatever is unpaid at 14:30, in whole or in part, has failed."),
    B3_CLEARING,
    "12.1.4.1",
)
OFC_22 = Rule(
    "OFC-22",
    _(
        "Collateral for retail and priority reservations is reais or federal bonds, the "
        "custodian's or an institutional holder's. It is due by 13:00 on the business day after "
        "reservations end."
    ),
    B3_CLEARING,
    "12.1.4.3",
)
OFC_23 = Rule(
    "OFC-23",
    _("A custodian that posts no collateral loses all its reservations that need it."),
    B3_CLEARING,
    "12.1.4.3",
)
OFC_24 = Rule(
    "OFC-24",
    _(
        "A custodian that posts a part cancels the unbacked reservations by then. Otherwise the "
        "newest are cancelled."
    ),
    B3_CLEARING,
    "12.1.4.3",
)
OFC_25 = Rule(
    "OFC-25",
    _("Cash collateral pays the settlement if that is asked for by the business day before."),
    B3_CLEARING,
    "12.1.4.3",
)
OFC_26 = Rule(
    "OFC-26",
    _(
        "Until 14:30 on settlement day, a custodian may restrict delivery to an investor that has "
        "not paid."
    ),
    B3_CLEARING,
    "12.1.5.1",
)
OFC_27 = Rule(
    "OFC-27",
    _(
        "With no guarantee, the seller is told of a shortfall, and keeps the restricted assets "
        "that match it."
    ),
    B3_CLEARING,
    "12.1.5.2",
)
OFC_28 = Rule(
    "OFC-28",
    _(
        "A guaranteed institutional shortfall is billed to the coordinator, which gets the "
        "matching assets once it pays."
    ),
    B3_CLEARING,
    "12.1.5.2",
)
OFC_29 = Rule(
    "OFC-29",
    _(
        "A guaranteed retail shortfall is met from the custodian's collateral, and the restricted "
        "assets go to the custodian at 18:30."
    ),
    B3_CLEARING,
    "12.1.5.2",
)
OFC_30 = Rule(
    "OFC-30",
    _("Only a guaranteed retail restriction can be lifted, until 18:30."),
    B3_CLEARING,
    "12.1.5.1",
)
OFC_61 = Rule(
    "OFC-61",
    _(
        "An offering's timetable may change until reservations open, and afterwards only as "
        "agreed with the regulator."
    ),
    B3_CLEARING,
    "15.2",
)
