"""A second opinion by Monte Carlo. It draws every kind from its definition, and uses no quadrature or rate formula."""
