"""The formats of particular tools, each known by its content."""
