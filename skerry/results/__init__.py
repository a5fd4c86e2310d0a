"""The typed results that commands return: each knows its files and how it is shown."""
