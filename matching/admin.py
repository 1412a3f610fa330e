from marketops.kit.admin import register
from matching.models import Command, Listing, Order

register(Command, Listing, Order)
