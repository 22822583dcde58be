# A plain state vector, in the order of the rows of A.

# When it was measured.
builtin_interfaces/Time stamp
float64[] x
