"""Published and peer numbers beside Skerry's. Running it writes docs/validation.md."""
