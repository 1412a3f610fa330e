from marketops.dayend.steps import step
from marketops.i18n.messages import gettext_lazy as _
from matching.retail_caps.domain import months

step("rlp_caps", _("RLP's caps are brought up to date"))(months.bring_up_to_date)
