"""A row of pillars."""
