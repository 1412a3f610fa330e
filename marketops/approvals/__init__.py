"""One mechanism for whatever waits on other parties' answers."""
