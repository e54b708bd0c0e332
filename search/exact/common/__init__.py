"""What the exact methods share."""
