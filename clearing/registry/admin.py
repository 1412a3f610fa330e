from clearing.registry.models import Account, Instrument, Investor, Price
from marketops.kit.admin import register

register(Account, Instrument, Investor, Price)
