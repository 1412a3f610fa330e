"""The data folder and the processes that make up a running installation."""
