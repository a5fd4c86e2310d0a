"""Speed and accuracy beside peer tools, each measured in the same run."""
