from datetime import time

from marketops.parameters.catalogue import Parameter

# The times until which business can be added to a day. Day end waits for the latest.
CLOSING_TIMES: list[Parameter[time]] = []
