"""Side information that is estimated: CSIR from pilots, and outdated CSIT."""
