"""Second opinions on the numbers: a simulation, and the claims of the paper."""
