from marketops.kit.admin import register
from marketops.parameters.models import ParameterValue

register(ParameterValue)
