"""Special functions, quadrature and batched searches. Nothing here knows of channels."""
