"""The web server's side of a request: its body, its thread, and its waits."""
