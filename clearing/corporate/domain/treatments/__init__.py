"""What an event does to each kind of thing that is held or owed."""
