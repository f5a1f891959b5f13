"""A scenario's rate at given powers: its rules, the parameter search, tracing and wideband values."""
