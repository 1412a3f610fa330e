from marketops.approvals.models import Approval, Step
from marketops.kit.admin import register

register(Approval, Step)
