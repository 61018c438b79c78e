"""A cylindrical device."""
