"""Where the axes, ticks, legend, inset and notes go. Each step returns a copy of the plot with more of it placed."""
