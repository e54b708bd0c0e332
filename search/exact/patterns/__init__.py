"""The members of a pattern, letter by letter."""
