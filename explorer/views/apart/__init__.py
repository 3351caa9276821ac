"""Work done in other processes, where it cannot hold up the replies of the server."""

# Our matrices are small, and a library's own threads would spin on the cores that replies need.
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
