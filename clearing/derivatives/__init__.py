"""Options and their exercise, futures, and forwards."""
