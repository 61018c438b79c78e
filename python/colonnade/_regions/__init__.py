"""The kinds of region."""
