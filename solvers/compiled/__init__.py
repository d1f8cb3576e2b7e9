"""Everything that numba compiles. Nothing here allocates: Python builds the arrays and passes them in."""
