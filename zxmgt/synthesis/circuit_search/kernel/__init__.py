"""The inner loops of the search, compiled by Numba. Importing any module here loads Numba."""
