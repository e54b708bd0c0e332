"""Any array of one aperture, lag by lag."""
