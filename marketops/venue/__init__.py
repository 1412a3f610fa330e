"""The venue itself: its name, its controls, and the changes that wait for a second person."""
