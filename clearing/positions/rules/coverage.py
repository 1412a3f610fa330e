from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

POS_48 = Rule(
    "POS-48",
    _(
        "Cash sales, written calls on cash assets, forward sales and borrowed positions can be "
        "covered."
    ),
    B3_CLEARING,
    "7.5",
)
POS_59 = Rule(
    "POS-59",
    _("A request for cover has one account, one kind of position and one underlying asset."),
    B3_CLEARING,
    "7.5.4",
)
POS_60 = Rule(
    "POS-60",
    _(
        "Cover comes from 2101-6, from 2390-6 if the margin can spare it, or by default from the "
        "kind's own cover carteira."
    ),
    B3_CLEARING,
    "7.5.4",
)
POS_61 = Rule(
    "POS-61",
    _("An option or a forward may be covered in its holder's account at another custodian."),
    B3_CLEARING,
    "7.5.4",
)
POS_63 = Rule(
    "POS-63",
    _("Cover is withdrawn only if the risk check allows, and never from a forward."),
    B3_CLEARING,
    "7.5.5",
)
POS_64 = Rule(
    "POS-64",
    _(
        "Freed assets go to 2101-6 or 2390-6 if one is named, and otherwise stay in the cover "
        "carteira."
    ),
    B3_CLEARING,
    "7.5.5",
)
POS_65 = Rule(
    "POS-65",
    _(
        "One request may uncover a position and cover another of the same kind, account and "
        "deposit account."
    ),
    B3_CLEARING,
    "7.5.6",
)
POS_66 = Rule(
    "POS-66",
    _("Cover may move to another kind of position, if at least as much is freed as is covered."),
    B3_CLEARING,
    "7.5.7",
)
POS_67 = Rule(
    "POS-67",
    _("Another custodian approves, that day, whatever takes more of its assets or moves them."),
    B3_CLEARING,
    "7.5.4",
)
POS_68 = Rule(
    "POS-68",
    _(
        "A request for cover takes effect whole or is cancelled. An effective one cannot be "
        "cancelled."
    ),
    B3_CLEARING,
    "7.5.8",
)
POS_69 = Rule(
    "POS-69", _("Requests for cover, and their answers, close at 19:30."), B3_CLEARING, "7.5.14"
)
POS_62 = Rule(
    "POS-62",
    _("Cover in federal bonds moves them from purpose 21 to 22, and withdrawing it back."),
    B3_CLEARING,
    "7.5.4, 7.5.5",
)
