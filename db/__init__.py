"""The SQLite database and the shipped catalogue."""
