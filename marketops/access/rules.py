from marketops.i18n.messages import gettext_lazy as _
from marketops.rules import B3_CLEARING, Rule

ACC_4 = Rule(
    "ACC-4",
    _(
        "A clearing member answers for every participant that settles, and sees that "
        "participant's business but never its investors' registration data."
    ),
    B3_CLEARING,
    "6.3, 7.1.1",
)
