"""The fitting space with named blocks, one block at a time."""
