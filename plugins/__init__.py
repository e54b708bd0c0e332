"""Plugin hooks, the registry, and the built-in families and objectives."""
