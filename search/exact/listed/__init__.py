"""A space that Python code lists array by array."""
