"""Where the axes, ticks, legend, inset and notes go on the page."""
