"""A round device."""
