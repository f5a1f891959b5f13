"""The subjects that the paper's figures do not need, each in its own folder. `core/kinds.py` loads them by name."""
