"""The constraint-programming engine."""
