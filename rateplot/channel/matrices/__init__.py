"""Channel matrices H, for Gaussian inputs and a receiver that knows H.

An ensemble gives matrices, and a receiver turns a matrix and a power into a rate. A sample holds what the receiver
needs of each matrix, for every SNR.
"""
