"""Arrays, their measures and notation, and the numeric checker."""
