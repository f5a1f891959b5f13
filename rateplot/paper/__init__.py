"""The channels, policies and rates of Kramer (2023), and the plan that joins them."""
