"""Direction-finding simulation, bounds and figures."""
