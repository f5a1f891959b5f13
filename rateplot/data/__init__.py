"""Reading the files that users bring. One reader serves them all, in steps:

1. `formats.py` opens a text, NumPy, MATLAB or Octave file as a `Sheet` of columns. `layout.py` finds a text's table.
2. `meaning.py` says what a column's name tells of its quantity and unit. Prose tells nothing.
3. `plausible.py` looks for values that are no samples.

`gains.py`, `rate_points.py` and `signals.py` take these steps for each kind of data, and say what they have read.
"""
