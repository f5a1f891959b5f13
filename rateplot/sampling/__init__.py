"""Tools for Monte Carlo. They use no quadrature, so that a simulation is a second opinion."""
