"""Strategies: books whose trades are booked in other books' instruments, their legs."""
