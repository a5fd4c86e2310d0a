"""Making compact profiles, and testing them."""
