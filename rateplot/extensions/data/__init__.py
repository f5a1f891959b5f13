"""Reading the files that users bring. One reader serves them all, by three rules:

1. Cells come from a library: `formats.py` opens any file as a `Sheet` of columns.
2. In a text, the rows of numbers alone decide the delimiter, the decimal mark and the width (`layout.py`).
3. A column's meaning comes from a key of the spec, or from a name on a short list (`meaning.py`). Any guess
   gets a warning.

`channel_samples.py`, `rate_points.py`, `signal_set.py` and `signals.py` read each kind of data, and say what they
have read.
"""
