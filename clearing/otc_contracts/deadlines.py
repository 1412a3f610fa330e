from clearing.otc_contracts.domain import flows
from marketops.dayend.steps import step
from marketops.i18n.messages import gettext_lazy as _

step("otc_maturities", _("OTC derivatives mature"))(flows.mature)
