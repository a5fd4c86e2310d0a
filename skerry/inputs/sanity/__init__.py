"""Checks that a series which was read without fault is also physically believable.

A gross fault is refused and a doubtful one is a warning. `docs/checks.md` lists the thresholds.
"""
