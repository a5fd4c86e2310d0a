"""What each command does, from a campaign to a stored result."""
