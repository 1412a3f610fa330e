"""The market clock, the calendars, and the sweep that runs deadlines."""
