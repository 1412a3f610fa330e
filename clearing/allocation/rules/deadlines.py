from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ALC_41 = Rule(
    "ALC-41",
    _(
        "At the final cut-off, what is in a transitory account goes to the error account. Nothing "
        "is allocated once its settlement day has begun."
    ),
    B3_CLEARING,
    "6.2.6",
)
ALC_42 = Rule(
    "ALC-42",
    _(
        "Unallocated derivatives, and their rejected give-ups, go instead to the participant's "
        "flagged account for that side."
    ),
    B3_CLEARING,
    "6.2.6",
)
ALC_43 = Rule(
    "ALC-43",
    _("If the flagged account cannot take them, the error account does."),
    B3_CLEARING,
    "6.2.6",
)
ALC_44 = Rule(
    "ALC-44",
    _("Equity options traded on their expiry date always go to the error account."),
    B3_CLEARING,
    "6.2.6",
)
ALC_45 = Rule(
    "ALC-45",
    _("A trade is allocated within 30 minutes of it, or of its give-up's approval."),
    B3_CLEARING,
    "6.2.7",
)
ALC_46 = Rule("ALC-46", _("A master is named within one hour."), B3_CLEARING, "6.2.7")
ALC_47 = Rule(
    "ALC-47",
    _("An admincon, intermediary or fintermo account is named within 30 minutes."),
    B3_CLEARING,
    "6.2.7",
)
ALC_48 = Rule(
    "ALC-48",
    _(
        "Non-residents, and trades in a master, admincon, intermediary or fintermo account, have "
        "until the final cut-off."
    ),
    B3_CLEARING,
    "6.2.7",
)
ALC_52 = Rule(
    "ALC-52", _("Cash equities reach a resident by 20:30 of the trade date."), B3_CLEARING, "6.2.7"
)
ALC_53 = Rule(
    "ALC-53",
    _("Cash equities reach a non-resident by 15:00 of the next business day."),
    B3_CLEARING,
    "6.2.7",
)
ALC_55 = Rule(
    "ALC-55",
    _(
        "An equity option traded on its expiry date is allocated within an hour of its session's "
        "close."
    ),
    B3_CLEARING,
    "6.2.7",
)
ALC_56 = Rule(
    "ALC-56", _("Other options are allocated by 20:30 of the trade date."), B3_CLEARING, "6.2.7"
)
ALC_57 = Rule(
    "ALC-57",
    _(
        "From an admincon, intermediary or fintermo account, a master is named by 20:30 of the "
        "trade date."
    ),
    B3_CLEARING,
    "6.2.7",
)
ALC_58 = Rule(
    "ALC-58",
    _("2409-0 is named by 20:00 on the trade date, or by 15:00 on the next business day."),
    B3_CLEARING,
    "6.2.7",
)
ALC_90 = Rule(
    "ALC-90",
    _("The house may bring a trade's allocation or give-up forward."),
    B3_CLEARING,
    "6.2.7, 6.3.3",
)
ALC_49 = Rule("ALC-49", _("Financial futures are allocated by 19:30."), B3_CLEARING, "6.2.7")
ALC_50 = Rule(
    "ALC-50",
    _("A CMN 2.687 non-resident's financial futures are allocated by 17:30."),
    B3_CLEARING,
    "6.2.7",
)
ALC_51 = Rule(
    "ALC-51", _("A commodity in its delivery period is allocated by 18:00."), B3_CLEARING, "6.2.7"
)
ALC_54 = Rule("ALC-54", _("Stock futures are allocated by 19:30."), B3_CLEARING, "6.2.7")
ALC_22 = Rule(
    "ALC-22",
    _(
        "An electronic loan's directed custodian answers by 10:55 (D+0) or 20:30 (D+1). Silence "
        "accepts for the borrower and rejects for the lender; a rejection goes to the "
        "participant's own custody, or its error account."
    ),
    B3_CLEARING,
    "6.2.1, 6.2.7",
)
ALC_62 = Rule(
    "ALC-62",
    _("A D+1 loan is allocated from a master, or to a non-resident, by 19:45 of its day."),
    B3_CLEARING,
    "6.2.7",
)
ALC_59 = Rule(
    "ALC-59",
    _("Guaranteed private fixed income that settles on its day is allocated by 12:30."),
    B3_CLEARING,
    "6.2.7",
)
ALC_60 = Rule(
    "ALC-60",
    _("Guaranteed private fixed income that settles on the next day is allocated by 20:30."),
    B3_CLEARING,
    "6.2.7",
)
