import sys


def show_progress(text: str) -> None:
    """On standard error, since scripts read a command's results from its output."""
    print(text, file=sys.stderr, flush=True)
