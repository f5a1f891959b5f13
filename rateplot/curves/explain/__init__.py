"""What a curve is, in words and formulas. All of it is read from the plan, and no rate is computed."""
