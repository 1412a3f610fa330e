"""The matching engine: plain Python with no clock and no I/O.

Prices are integers in millionths of a real, and times are microseconds since 1970. The same
commands at the same times always give the same trades. See `signed` for prices of zero or less.
"""

# Raise it with any change that could make old commands give other trades. Days recorded under
# another version are then no longer replayed.
VERSION = 1
