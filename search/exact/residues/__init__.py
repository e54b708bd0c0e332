"""Tiled arrays with no spare sensor beside a long transfer ULA, one offset at a time."""
