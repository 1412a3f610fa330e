from clearing.registry.models import Account, Instrument, Investor, Price
from clearing.registry.models.links import Link
from marketops.kit.admin import register

register(Account, Instrument, Investor, Link, Price)
