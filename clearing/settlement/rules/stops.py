from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

OFC_42 = Rule(
    "OFC-42",
    _(
        "Days may be lost to an outage of the house, or of the payment system if the central bank "
        "offers no substitute."
    ),
    B3_CLEARING,
    "15.2",
)
OFC_43 = Rule(
    "OFC-43",
    _("An extraordinary holiday is in no calendar, and is declared by the business day before it."),
    B3_CLEARING,
    "16",
)
OFC_44 = Rule(
    "OFC-44",
    _("After-hours trades made on the eve of a stop bear the date of the day of resumption."),
    B3_CLEARING,
    "15.2.1, 16.1",
)
OFC_45 = Rule(
    "OFC-45",
    _("The last day's cash trades can be allocated and authorised on the day of resumption."),
    B3_CLEARING,
    "16.2",
)
OFC_47 = Rule(
    "OFC-47",
    _("The last day's premiums and daily results settle on the day of resumption."),
    B3_CLEARING,
    "16.4.1",
)
OFC_48 = Rule(
    "OFC-48",
    _(
        "Early settlements in progress move by the days lost, and renewal deadlines follow the "
        "new maturities."
    ),
    B3_CLEARING,
    "16.4.3",
)
OFC_49 = Rule(
    "OFC-49",
    _(
        "Loans that mature up to three days after the stop move by the days lost, to its fourth "
        "day after at most."
    ),
    B3_CLEARING,
    "16.4.2",
)
OFC_50 = Rule(
    "OFC-50",
    _("Forwards that mature up to two days after the stop move likewise, to its third at most."),
    B3_CLEARING,
    "16.4.2",
)
OFC_51 = Rule(
    "OFC-51",
    _("Futures and options that expire in the stop get the date that the house sets."),
    B3_CLEARING,
    "16.4.2",
)
OFC_52 = Rule(
    "OFC-52", _("Cover by a cash purchase moves with that purchase."), B3_CLEARING, "16.4.4"
)
OFC_56 = Rule(
    "OFC-56", _("Deliveries and their cash move by the days lost."), B3_CLEARING, "16.6.2"
)
OFC_57 = Rule(
    "OFC-57",
    _("What was due on different days is not netted together on resumption."),
    B3_CLEARING,
    "16.6.1",
)
OFC_58 = Rule(
    "OFC-58", _("Fails, their fines and their declarations move likewise."), B3_CLEARING, "16.6.2"
)
OFC_59 = Rule("OFC-59", _("A buy-in's deadlines move by the days lost."), B3_CLEARING, "16.6.3")
OFC_60 = Rule(
    "OFC-60", _("Lending offers that expire in a holiday are cancelled."), B3_CLEARING, "16.7"
)
OFC_62 = Rule(
    "OFC-62",
    _("Participants are told of a stop, and work resumes on the business day after it."),
    B3_CLEARING,
    "16",
)
