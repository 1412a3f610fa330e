"""Corporate actions: what a dividend, a split or a merger does to all that is held or owed."""
