from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ALC_64 = Rule(
    "ALC-64",
    _(
        "Naming an account with a give-up link starts a give-up. Once confirmed, the destination "
        "and its member settle it."
    ),
    B3_CLEARING,
    "6.3, 6.3.2",
)
ALC_65 = Rule(
    "ALC-65",
    _("A give-up between brokerage accounts is of the brokerage type; any other is tripartite."),
    B3_CLEARING,
    "6.3.1",
)
ALC_66 = Rule(
    "ALC-66",
    _("Part of a trade is given up only if its instrument allows that."),
    B3_CLEARING,
    "6.3, 6.3.5",
)
ALC_67 = Rule(
    "ALC-67",
    _("The destination allocates onward from a master, admincon or brokerage account."),
    B3_CLEARING,
    "6.3",
)
ALC_68 = Rule(
    "ALC-68",
    _("Only the house rejects the give-up of a co-located trade, and nobody that of an exercise."),
    B3_CLEARING,
    "6.3.2",
)
ALC_69 = Rule(
    "ALC-69",
    _("Once the destination has allocated onward or cancelled, only the house rejects a give-up."),
    B3_CLEARING,
    "6.3.4",
)
ALC_70 = Rule(
    "ALC-70", _("A rejected give-up goes to the origin's error account."), B3_CLEARING, "6.3.2"
)
ALC_71 = Rule(
    "ALC-71", _("A give-up is indicated within 20 minutes of the trade."), B3_CLEARING, "6.3.3"
)
ALC_72 = Rule(
    "ALC-72",
    _(
        "Out of an admincon or fintermo account, it is indicated by 18:50, or for a "
        "non-resident's cash trade by 13:20 of the next business day."
    ),
    B3_CLEARING,
    "6.3.3",
)
ALC_74 = Rule(
    "ALC-74",
    _(
        "For an equity option traded on its expiry date, it is indicated within 20 minutes of the "
        "session's close."
    ),
    B3_CLEARING,
    "6.3.3",
)
ALC_77 = Rule(
    "ALC-77",
    _("A give-up indicated in its 20 minutes is confirmed by silence, 40 minutes after the trade."),
    B3_CLEARING,
    "6.3.3",
)
ALC_78 = Rule(
    "ALC-78",
    _(
        "One indicated in time out of an admincon or fintermo account is confirmed by silence, 40 "
        "minutes after the indication."
    ),
    B3_CLEARING,
    "6.3.3",
)
ALC_79 = Rule(
    "ALC-79",
    _("One indicated late is rejected by silence, 40 minutes after the indication."),
    B3_CLEARING,
    "6.3.3",
)
ALC_80 = Rule(
    "ALC-80", _("The destination confirms a give-up within its window."), B3_CLEARING, "6.3.2"
)
ALC_81 = Rule(
    "ALC-81",
    _("Within the window the destination may reject it, even after confirming."),
    B3_CLEARING,
    "6.3.3",
)
ALC_82 = Rule(
    "ALC-82", _("After the window, a rejection is a request to return it."), B3_CLEARING, "6.3.3"
)
ALC_83 = Rule("ALC-83", _("The origin accepts a return within 40 minutes."), B3_CLEARING, "6.3.4")
ALC_84 = Rule(
    "ALC-84",
    _("If the origin refuses or says nothing, the trade stays with the destination."),
    B3_CLEARING,
    "6.3.4",
)
ALC_85 = Rule(
    "ALC-85", _("A late indication, and a request to return, are violations."), B3_CLEARING, "6.3.4"
)
ALC_86 = Rule(
    "ALC-86",
    _(
        "So is a give-up, out of the error account, for another holder than before. It needs a "
        "justification at any hour."
    ),
    B3_CLEARING,
    "6.3.4",
)
ALC_87 = Rule(
    "ALC-87",
    _(
        "A violation has a justification and a party at fault. The house reviews it once the "
        "other party has agreed."
    ),
    B3_CLEARING,
    "6.3.4",
)
ALC_88 = Rule(
    "ALC-88",
    _("Each participant gets a file of the previous day's give-up violations, and a monthly list."),
    B3_CLEARING,
    "6.3.4",
)
ALC_75 = Rule(
    "ALC-75",
    _(
        "A financial or commodity future's give-up is indicated by 19:00; for a CMN 2.687 "
        "non-resident by 17:10; and in a commodity's delivery period by 17:40."
    ),
    B3_CLEARING,
    "6.3.3",
)
ALC_76 = Rule(
    "ALC-76",
    _("An electronic loan is given up by 10:05 (D+0) or 19:05 (D+1) of its day."),
    B3_CLEARING,
    "6.3.3",
)
ALC_73 = Rule(
    "ALC-73",
    _(
        "Private fixed income is given up out of admincon by 11:50 if it settles that day, or "
        "else by 18:50."
    ),
    B3_CLEARING,
    "6.3.3",
)
