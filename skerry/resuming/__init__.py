"""Checkpoints: carrying on after a stop, with the result of an unbroken run."""
