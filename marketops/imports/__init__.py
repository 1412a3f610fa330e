"""One intake for files. Each area declares its formats in a `files` module."""
