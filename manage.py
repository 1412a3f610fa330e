#!/usr/bin/env python3
"""The same program as the installed `marketops` command."""

from marketops.cli import main

if __name__ == "__main__":
    main()
