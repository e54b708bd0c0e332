"""Certificates that other programs can check. Nothing here uses an engine or a space's code."""
