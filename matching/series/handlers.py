from matching import hooks
from matching.series.domain import direct_listings

hooks.listings_created.connect(direct_listings.warn_of_rules)
hooks.listings_created.connect(direct_listings.send_model)
