"""Several antennas. `link.py` chooses among a combined gain, parallel eigenmodes and whole matrices.

For whole matrices, an ensemble gives them, and a receiver turns a matrix and a power into a rate. A sample holds what
the receiver needs of each matrix, for every SNR.
"""
