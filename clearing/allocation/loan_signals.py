"""Where lending has its say on the allocation of an electronic loan. A receiver may refuse."""

from marketops.signals import Signal

# Each is sent with the `part`.
moving = Signal()
# Also with the `share`, and the `directory`.
allocating = Signal()
cancelling = Signal()

# Sent with the `trades` whose parts have changed, and `now`.
moved = Signal()
