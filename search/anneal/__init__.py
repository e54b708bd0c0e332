"""Compiled local search. It finds designs and proves nothing."""
