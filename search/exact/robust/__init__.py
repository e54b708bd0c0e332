"""Robust arrays of one aperture, from both ends inward."""
