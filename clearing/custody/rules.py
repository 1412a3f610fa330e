from django.utils.translation import gettext_lazy as _

from marketops.rules import B3_CLEARING, Rule

ACC_5 = Rule(
    "ACC-5",
    _("Deposit accounts are kept by a custodian, which alone moves assets in and out of them."),
    B3_CLEARING,
    "2.2.1, 6.2",
)
ACC_18 = Rule("ACC-18", _("Nothing moves in a suspended account."), B3_CLEARING, "2.1.2")
STL_33 = Rule(
    "STL-33",
    _("Creditors get their assets and their cash in one step, which is final."),
    B3_CLEARING,
    "9.1.3",
)
