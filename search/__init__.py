"""Search spaces, engines, and the discovery and proof of families."""
