"""The transmutation maps and the distributions that they make."""
