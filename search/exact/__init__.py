"""Compiled depth-first search on bit masks."""
