"""The one cost formula, and what it makes of an insertion or a move."""
