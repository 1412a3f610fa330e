"""The event feed, pushed: signed, in order, and only to addresses that a supervisor allows."""
